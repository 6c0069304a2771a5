import type { Cells } from '../cells.js';
import { firstDataBelow, headerOf } from '../layout/header.js';
import type { Source } from '../source.js';
import { isNumeral } from '../values/numbers.js';
import { CsvTable } from './csv-table.js';
import { type Format, LF, type Report, type Steady, tooLong } from './format.js';
import {
  INCOMPLETE,
  type Row,
  RowSplitter,
  rowsOf,
  SEPARATORS,
  STRAY_QUOTE,
  separatorOf,
  unevenRow,
  unwrapped,
} from './split.js';

/** The layout is worked out from this much of a file's head. */
export const SAMPLE_LINES = 400;
export const SAMPLE_BYTES = 2 ** 21;
const MOST_TITLES = 50;

/** A row that gave no reading. It is a title if a header follows, and else a fault. */
interface Stray extends Row {
  readonly cause: string | undefined;
}

/** Delimited text: a table with a header below any title rows, or several such tables. */
export class CsvFormat implements Format {
  line = 1;
  readonly terminator = LF;
  private table: CsvTable | undefined;
  private splitter = new RowSplitter('comma');
  private strays: Stray[] = [];
  /** The line after the last stray row, and any blank lines below it. */
  private straysEnd = 0;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
    private readonly isLive: boolean,
  ) {}

  consume(bytes: Buffer, isLast: boolean): number {
    const end = bytes.lastIndexOf(LF) + 1;
    let at = this.table ? 0 : this.readHead(bytes.subarray(0, end), isLast);
    let { table } = this;
    if (!table) return 0;
    const { splitter } = this;
    const { maxLineBytes } = this.source.settings;
    while (at < end) {
      const next = splitter.split(bytes, at, end, isLast);
      if (next === INCOMPLETE) break;
      const cause =
        next - at - 1 > maxLineBytes
          ? tooLong(maxLineBytes)
          : splitter.hasStrayQuote
            ? STRAY_QUOTE
            : splitter.cells.count === table.width
              ? table.rows.decode(splitter.cells)
              : decodeUneven(splitter.cells, table);
      if (cause !== undefined) {
        const following = this.reject(cause, table, bytes.subarray(at, end), isLast);
        if (!following) break;
        table = following;
      } else if (this.strays.length > 0) this.reportStrays();
      this.line += splitter.lines;
      at = next;
    }
    this.table = table;
    if (isLast || this.isLive || this.straysEnd !== this.line) this.reportStrays();
    return at;
  }

  steady(): Steady | undefined {
    const { table, splitter } = this;
    // Between spaces, an empty cell is no cell.
    if (!table || splitter.separatorName === 'space') return undefined;
    const holds = () => this.table === table && this.strays.length === 0;
    return { rows: table.rows, cells: splitter.cells, separator: SEPARATORS[splitter.separatorName], holds };
  }

  /** Deals with the row at the front of `rest`. Returns the table of the rows below it; undefined to wait for them. */
  private reject(cause: string, table: CsvTable, rest: Buffer, isLast: boolean): CsvTable | undefined {
    const { hasStrayQuote, cells, lines } = this.splitter;
    const texts = cells.texts();
    if (this.straysEnd !== this.line || this.strays.length >= MOST_TITLES) this.reportStrays();
    if (!hasStrayQuote && table.isHeader(texts)) return this.tableAt(rest, table, isLast);
    this.straysEnd = this.line + lines;
    if (!hasStrayQuote && !texts.some(Boolean)) return table;
    const isRemark = !hasStrayQuote && table.isRemark(texts);
    this.strays.push({ texts, line: this.line, end: 0, hasStrayQuote, cause: isRemark ? undefined : cause });
    // Titles are text, so a row that had a time, or is too long to keep, need not wait.
    if (!isRemark && (cause.startsWith('In ') || cause.includes('--max-'))) this.reportStrays();
    return table;
  }

  private tableAt(rest: Buffer, table: CsvTable, isLast: boolean): CsvTable | undefined {
    const { settings, understanding } = this.source;
    const titles = this.strays.splice(this.strays.findLastIndex((row) => isBadLine(row, table)) + 1);
    this.reportStrays();
    const isSame = table.isOwnHeader(this.splitter.cells.texts()) && titles.every(({ cause }) => cause === undefined);
    if (isSame || settings.header) return table;
    const below = this.sampleOf(rest);
    const isComplete =
      isLast || rest.length >= SAMPLE_BYTES / 32 || below.length >= (this.isLive ? 2 : SAMPLE_LINES / 2);
    if (!isComplete) {
      this.strays = titles;
      this.straysEnd = this.line;
      return undefined;
    }
    const rows = [...titles, ...below];
    const firstData = firstDataBelow(rows, titles.length, settings);
    if (firstData >= rows.length) return table;
    understanding.tables = (understanding.tables ?? 1) + 1;
    return new CsvTable(rows, { header: titles.length, firstData }, this.source);
  }

  reportStrays(): void {
    const { line } = this;
    for (const stray of this.strays.splice(0)) {
      this.line = stray.line;
      if (stray.cause !== undefined) this.report(stray.cause);
    }
    this.line = line;
  }

  private sampleOf(bytes: Buffer, skippedLines = 0): Row[] {
    const rows: Row[] = [];
    for (const row of rowsOf(bytes, this.splitter.separatorName, SAMPLE_LINES + skippedLines, this.splitter.unwraps)) {
      if (rows.push(row) > 2 && row.end > SAMPLE_BYTES) break;
    }
    return rows;
  }

  /** Returns where the data begins. */
  private readHead(bytes: Buffer, isLast: boolean): number {
    const { settings, understanding } = this.source;
    const inner = unwrapped(bytes);
    const separator = settings.separator ?? separatorOf(inner ?? bytes);
    this.splitter = new RowSplitter(separator, inner !== undefined);
    const rows = this.sampleOf(bytes, settings.headerLine);
    const isComplete = isLast || rows.length >= SAMPLE_LINES / 2 || bytes.length >= SAMPLE_BYTES;
    const found = headerOf(rows, settings, isComplete);
    if (!found || found.firstData >= rows.length) return 0;

    understanding.separator = separator;
    understanding.headerLine = rows[found.header]?.line;
    this.line = understanding.headerLine ?? 1;
    this.table = new CsvTable(rows, found, this.source);
    const start = rows[found.header]?.end ?? 0;
    this.line = bytes.subarray(0, start).reduce((line, byte) => line + (byte === LF ? 1 : 0), 1);
    return start;
  }
}

function decodeUneven(cells: Cells, { width, rows }: CsvTable): string | undefined {
  let count = cells.count;
  while (count > width && cells.text(count - 1) === '') count--;
  return count === width ? rows.decode(cells) : unevenRow(count, width);
}

/** Tells a damaged line of readings from a title, which starts with a word and holds few numbers. */
const isBadLine = ({ texts, cause, hasStrayQuote }: Stray, { width }: CsvTable) =>
  cause !== undefined &&
  (hasStrayQuote || /^\d/.test(texts[0]) || texts.filter(isNumeral).length * 2 >= Math.max(width, 3));
