const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('"\\{}[]');

/** Where the object or array at `start` ends (-1 if not before `end`), and how deep it nests. */
export function extentOf(bytes: Buffer, start: number, end: number): { end: number; depth: number } {
  let level = 0;
  let depth = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < end && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth = Math.max(depth, ++level);
    else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --level === 0) return { end: at + 1, depth };
  }
  return { end: -1, depth };
}
