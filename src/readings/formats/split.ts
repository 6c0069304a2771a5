import { Cells } from '../cells.js';

export const SEPARATORS = { tab: 0x09, semicolon: 0x3b, pipe: 0x7c, comma: 0x2c, space: 0x20 } as const;
export type Separator = keyof typeof SEPARATORS;

const [TAB, LF, CR, SPACE, QUOTE] = Buffer.from('\t\n\r "');
/** A quote that is still open after this many lines is a stray one, and spoils only its own line. */
const MOST_LINES_IN_CELL = 50;
export const INCOMPLETE = -1;
const STRAY = -2;

const EVERY_BYTE = 0x01010101;

/** The place of the next separator or LF. It tests four bytes at a time for a zero after XOR (Mycroft's trick). */
function cellEnd({ bytes, view }: Cells, start: number, end: number, separator: number): number {
  const separators = Math.imul(separator, EVERY_BYTE);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    const a = word ^ separators;
    const b = word ^ 0x0a0a0a0a;
    const found = (((a - EVERY_BYTE) & ~a) | ((b - EVERY_BYTE) & ~b)) & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  while (bytes[at] !== separator && bytes[at] !== LF) at++;
  return at;
}

/** Splits delimited text (RFC 4180) into cells without making strings. The bytes of the last row must end in LF. */
export class RowSplitter {
  readonly cells = new Cells();
  /** How many lines the last row took. */
  lines = 1;
  /** Whether the last row had a quote that does not close. Its cells are then meaningless. */
  hasStrayQuote = false;
  private readonly separator: number;

  /** With `unwraps`, a row that is one quoted cell is split again. */
  constructor(
    readonly separatorName: Separator,
    readonly unwraps = false,
  ) {
    this.separator = SEPARATORS[separatorName];
  }

  /** Splits the row at `start`, and returns where the next begins. `bytes[end - 1]` is LF. */
  split(bytes: Buffer, start: number, end: number, isLast: boolean): number {
    const next = this.splitOnce(bytes, start, end, isLast);
    if (this.unwraps && next >= 0 && this.lines === 1 && bytes[start] === QUOTE && this.cells.count === 1) {
      const inner = Buffer.from(`${this.cells.text(0)}\n`);
      this.splitOnce(inner, 0, inner.length, true);
    }
    return next;
  }

  private splitOnce(bytes: Buffer, start: number, end: number, isLast: boolean): number {
    const { cells, separator } = this;
    cells.startIn(bytes);
    this.lines = 1;
    this.hasStrayQuote = false;
    for (let at = start; ; at++) {
      while (bytes[at] === SPACE) at++;
      if (bytes[at] === QUOTE) {
        at = this.splitQuoted(bytes, at + 1, end);
        if (at === INCOMPLETE && !isLast) return INCOMPLETE;
        if (at < 0) return this.giveUp(bytes, start);
      } else {
        const from = at;
        at = cellEnd(cells, at, end, separator);
        const to = at > from && bytes[at - 1] === CR ? at - 1 : at;
        if (to > from || separator !== SPACE) cells.push(from, to);
      }
      if (bytes[at] === LF) return at + 1;
    }
  }

  /** Returns the place of the separator or LF after the cell. */
  private splitQuoted(bytes: Buffer, from: number, end: number): number {
    let at = from;
    for (; ; at++) {
      if (at >= end) return INCOMPLETE;
      if (bytes[at] === LF && ++this.lines > MOST_LINES_IN_CELL) return STRAY;
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) break;
    }
    this.cells.push(from, at - 1);
    while (bytes[at] !== this.separator && (bytes[at] === SPACE || bytes[at] === CR || bytes[at] === TAB)) at++;
    return bytes[at] === this.separator || bytes[at] === LF ? at : STRAY;
  }

  private giveUp(bytes: Buffer, start: number): number {
    this.lines = 1;
    this.hasStrayQuote = true;
    return bytes.indexOf(LF, start) + 1;
  }
}

export const STRAY_QUOTE = 'A quote does not close at the end of its cell. Write a quote inside a cell as "".';

export function unevenRow(count: number, width: number): string {
  const hint = count > width ? 'Quote cells that hold the separator.' : 'Write missing values as empty cells.';
  return `It has ${count} ${count === 1 ? 'cell' : 'cells'}, and the header has ${width}. ${hint}`;
}

export interface Row {
  readonly texts: string[];
  readonly line: number;
  /** Where the row after it begins. */
  readonly end: number;
  readonly hasStrayQuote: boolean;
}

/** The rows that are not blank, as text. */
export function* rowsOf(
  bytes: Buffer,
  separator: Separator,
  mostLines = Number.POSITIVE_INFINITY,
  unwraps = false,
): Generator<Row> {
  const splitter = new RowSplitter(separator, unwraps);
  const end = bytes.lastIndexOf(LF) + 1;
  for (let at = 0, line = 1; at < end && line <= mostLines; line += splitter.lines) {
    at = splitter.split(bytes, at, end, true);
    const { hasStrayQuote } = splitter;
    const texts = splitter.cells.texts();
    if (hasStrayQuote || texts.some(Boolean)) yield { texts, line, end: at, hasStrayQuote };
  }
}

/** The head of a file whose lines are mostly one quoted cell each, as a spreadsheet saves a table that it did not split. */
export function unwrapped(bytes: Buffer): Buffer | undefined {
  const lines = bytes
    .toString('utf8', 0, 2 ** 16)
    .split(/\r?\n/, 200)
    .filter(Boolean);
  const isWrapped = (line: string) => /^"[^"]*"$/.test(line.replace(/(?<=.)""(?=.)/g, '')) && /[,;\t|]/.test(line);
  if (lines.filter(isWrapped).length * 2 <= lines.length || !isWrapped(lines.at(-2) ?? '')) return undefined;
  return Buffer.from(
    lines.map((line) => `${isWrapped(line) ? line.slice(1, -1).replaceAll('""', '"') : line}\n`).join(''),
  );
}

/** The separator that splits the most rows into the same number of cells. Commas and spaces also occur within cells. */
export function separatorOf(bytes: Buffer): Separator {
  const head = bytes.subarray(0, Math.max(2 ** 16, bytes.indexOf(LF) + 1));
  const scoreOf = (separator: Separator) => {
    if (!head.includes(SEPARATORS[separator])) return 0;
    const rowsByWidth = new Map<number, number>();
    for (const { texts, hasStrayQuote } of rowsOf(head, separator, 200)) {
      if (texts.length > 1 && !hasStrayQuote) rowsByWidth.set(texts.length, (rowsByWidth.get(texts.length) ?? 0) + 1);
    }
    return (
      Math.max(0, ...rowsByWidth.values()) * { tab: 1.1, semicolon: 1.1, pipe: 1, comma: 1, space: 0.3 }[separator]
    );
  };
  const scores = (['comma', 'tab', 'semicolon', 'pipe', 'space'] as const).map((name) => ({
    name,
    score: scoreOf(name),
  }));
  return scores.reduce((best, next) => (next.score > best.score ? next : best)).name;
}
