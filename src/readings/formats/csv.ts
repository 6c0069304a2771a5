import { InputError } from '../../errors.js';
import type { Cells } from '../cells.js';
import { type Header, headerOf } from '../layout/header.js';
import { RowDecoder } from '../rows.js';
import type { Source } from '../source.js';
import { isNumeral } from '../values/numbers.js';
import { type Format, LF, type Report, tooLong } from './format.js';
import { INCOMPLETE, type Row, RowSplitter, rowsOf, STRAY_QUOTE, separatorOf, unevenRow } from './split.js';

/** The layout is worked out from this much of a file's head. */
export const SAMPLE_LINES = 400;
export const SAMPLE_BYTES = 2 ** 21;

interface Table {
  readonly names: readonly string[];
  readonly splitter: RowSplitter;
  readonly rows: RowDecoder;
  /** Up to the last named column. */
  readonly width: number;
  /** The title and header rows, which come again where files were joined. */
  readonly headRows: ReadonlySet<string>;
}

const joined = (texts: readonly string[]) =>
  texts
    .join('\n')
    .replace(/^[\ufeff#\s"]+|["\s]+$/g, '')
    .replace('"\n', '\n');

/** Delimited text with a header, below any title rows. */
export class CsvFormat implements Format {
  line = 1;
  readonly terminator = LF;
  private table: Table | undefined;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {}

  consume(bytes: Buffer, isLast: boolean): number {
    const end = bytes.lastIndexOf(LF) + 1;
    let at = this.table ? 0 : this.readHead(bytes.subarray(0, end), isLast);
    const { table } = this;
    if (!table) return 0;
    const { splitter, rows, width } = table;
    const { maxLineBytes } = this.source.settings;
    while (at < end) {
      const next = splitter.split(bytes, at, end, isLast);
      if (next === INCOMPLETE) break;
      const cause =
        next - at - 1 > maxLineBytes
          ? tooLong(maxLineBytes)
          : splitter.hasStrayQuote
            ? STRAY_QUOTE
            : splitter.cells.count === width
              ? rows.decode(splitter.cells)
              : this.decodeUneven(splitter.cells, table);
      if (cause !== undefined) this.reject(cause, table);
      this.line += splitter.lines;
      at = next;
    }
    return at;
  }

  private decodeUneven(cells: Cells, { width, rows }: Table): string | undefined {
    let count = cells.count;
    while (count > width && cells.text(count - 1) === '') count--;
    return count === width ? rows.decode(cells) : unevenRow(count, width);
  }

  private reject(cause: string, { splitter, headRows, names, rows }: Table): void {
    const texts = splitter.cells.texts();
    if (!splitter.hasStrayQuote) {
      if (!texts.some(Boolean) || texts[0].startsWith('#') || headRows.has(joined(texts))) return;
      const timeName = names[rows.layout.time.columns[0]];
      if (timeName && texts.includes(timeName) && texts.filter((text) => names.includes(text)).length > 1) {
        throw new InputError('Another header starts here, with other columns. Give each table as a file of its own.');
      }
    }
    this.report(cause);
  }

  /** Returns where the data begins. */
  private readHead(bytes: Buffer, isLast: boolean): number {
    const { settings, understanding } = this.source;
    const separator = settings.separator ?? separatorOf(bytes);
    const rows: Row[] = [];
    for (const row of rowsOf(bytes, separator, SAMPLE_LINES + (settings.headerLine ?? 0))) {
      if (rows.push(row) > 2 && row.end > SAMPLE_BYTES) break;
    }
    const isComplete = isLast || rows.length >= SAMPLE_LINES / 2 || bytes.length >= SAMPLE_BYTES;
    const found = headerOf(rows, settings, isComplete);
    if (!found || found.firstData >= rows.length) return 0;

    understanding.separator = separator;
    understanding.headerLine = rows[found.header]?.line;
    this.line = understanding.headerLine ?? 1;
    this.table = this.tableOf(rows, found, new RowSplitter(separator));
    const start = rows[found.header]?.end ?? 0;
    this.line = bytes.subarray(0, start).reduce((line, byte) => line + (byte === LF ? 1 : 0), 1);
    return start;
  }

  private tableOf(rows: readonly Row[], { header, firstData }: Header, splitter: RowSplitter): Table {
    const written = this.source.settings.header ?? rows[header].texts;
    const width = written.findLastIndex(Boolean) + 1;
    const names = written.slice(0, width).map((name, column) => (column === 0 ? name.replace(/^#\s*/, '') : name));
    const data = rows
      .slice(firstData)
      .filter((row) => !row.hasStrayQuote)
      .map((row) => row.texts);
    const even = data.filter((texts) => texts.length >= width && !texts.slice(width).some(Boolean));
    const titles = rows.slice(0, Math.max(header, 0)).map((row) => row.texts);
    const sample = { names, rows: even.length > 0 ? even : data, titles, isRecord: false };
    // A row between the header and the data that holds no number gives units, and is no fault.
    const units = rows.slice(header + 1, firstData).filter(({ texts }) => texts.length > 1 && !texts.some(isNumeral));
    const headRows = new Set([...rows.slice(0, header + 1), ...units].map((row) => joined(row.texts)));
    return { names, splitter, width, headRows, rows: new RowDecoder(sample, this.source) };
  }
}
