/** Users' text with its control and direction characters spelt out, so that it cannot steer a terminal. */
export function printable(text: string): string {
  const spelt = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, spelt);
}

/** Rows as lines of aligned columns. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return cells.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at]))
      .join('  ')
      .trimEnd(),
  );
}

const LIST_WIDTH = 72;

/** As many of the items as fit on a line. */
export function shortList(items: readonly string[]): string {
  let list = items[0];
  let shown = 1;
  while (shown < items.length && list.length + items[shown].length < LIST_WIDTH) list += `, ${items[shown++]}`;
  return shown < items.length ? `${list}, ...` : list;
}

/** Wipes a progress bar from the line that is about to be written. */
export const CLEAR_LINE = '\r\u001b[K';
