import { dayStartMs } from './calendar.js';

const [PLUS, DASH, POINT, ZERO, COLON, T, Z, SPACE] = Buffer.from('+-.0:TZ ');

/** Far below zero for anything but two digits, so that one range check covers both faults. */
function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -1e6;
}

function offsetMsAt(bytes: Uint8Array, at: number, end: number): number {
  if (end - at === 1 && bytes[at] === Z) return 0;
  if (end - at !== 6 || bytes[at + 3] !== COLON || (bytes[at] !== PLUS && bytes[at] !== DASH)) return Number.NaN;
  const hours = pair(bytes, at + 1);
  const minutes = pair(bytes, at + 4);
  if (hours >>> 0 > 23 || minutes >>> 0 > 59) return Number.NaN;
  return (bytes[at] === PLUS ? 60_000 : -60_000) * (hours * 60 + minutes);
}

let lastDate = 0;
let lastDayMs = Number.NaN;

/**
 * Reads `2024-01-31T23:00[:00[.123]][Z|+01:00]` without making a string; NaN for any other form.
 * `plainOffsetMs` is the offset of a time that has none, or NaN to leave such times unread.
 */
export function isoTimeAt(bytes: Uint8Array, start: number, end: number, plainOffsetMs: number): number {
  if (end - start < 16 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return Number.NaN;
  if ((bytes[start + 10] !== T && bytes[start + 10] !== SPACE) || bytes[start + 13] !== COLON) return Number.NaN;
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
  const month = pair(bytes, start + 5);
  const day = pair(bytes, start + 8);
  const hour = pair(bytes, start + 11);
  const minute = pair(bytes, start + 14);
  const hasSeconds = end - start >= 19 && bytes[start + 16] === COLON;
  const second = hasSeconds ? pair(bytes, start + 17) : 0;
  if (year < 1000 || (month | day) < 0 || hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return Number.NaN;

  let at = start + (hasSeconds ? 19 : 16);
  let milliseconds = 0;
  if (hasSeconds && at + 1 < end && bytes[at] === POINT && (bytes[at + 1] - ZERO) >>> 0 < 10) {
    for (let scale = 100; ++at < end && (bytes[at] - ZERO) >>> 0 < 10; scale = (scale / 10) | 0) {
      milliseconds += scale * (bytes[at] - ZERO);
    }
  }
  const date = (year * 100 + month) * 100 + day;
  if (date !== lastDate) {
    lastDate = date;
    lastDayMs = dayStartMs(year, month, day);
  }
  const wallMs = lastDayMs + (hour * 3600 + minute * 60 + second) * 1000 + milliseconds;
  return wallMs - (at === end ? plainOffsetMs : offsetMsAt(bytes, at, end));
}
