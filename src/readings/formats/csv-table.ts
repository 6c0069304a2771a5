import type { Header } from '../layout/header.js';
import { RowDecoder } from '../rows.js';
import type { Source } from '../source.js';
import { isDate } from '../values/calendar.js';
import { isNumeral } from '../values/numbers.js';
import type { Row } from './split.js';

const joined = (texts: readonly string[]) =>
  texts
    .join('\n')
    .replace(/^[\ufeff#\s"]+|["\s]+$/g, '')
    .replace('"\n', '\n');

/** One header with its titles, and the decoder of the rows below it. A file may hold several. */
export class CsvTable {
  readonly rows: RowDecoder;
  /** Up to the last named column. */
  readonly width: number;
  private readonly names: readonly string[];
  private readonly header: string;
  /** The title and unit rows, which come again where files were joined. */
  private readonly headRows: ReadonlySet<string>;

  constructor(rows: readonly Row[], { header, firstData }: Header, source: Source) {
    const written = source.settings.header ?? rows[header].texts;
    // A row between the header and the data that holds no number gives units, and is no fault.
    const units = rows.slice(header + 1, firstData).filter(({ texts }) => texts.length > 1 && !texts.some(isNumeral));
    const unitTexts = units.map(({ texts }) => texts);
    const width = written.findLastIndex(Boolean) + 1;
    this.width = width;
    this.header = joined(rows[header]?.texts ?? written);
    this.names = written
      .slice(0, width)
      .map((name, column) => (column === 0 ? name.replace(/^#\s*/, '') || (unitTexts.at(-1)?.[0] ?? '') : name));
    const titles = rows.slice(0, Math.max(header, 0)).map((row) => row.texts);
    this.headRows = new Set([...titles, ...unitTexts].map(joined));

    const below = rows
      .slice(firstData)
      .filter((row) => !row.hasStrayQuote)
      .map((row) => row.texts);
    const end = below.findIndex((texts, row) => row > 0 && this.isHeader(texts, 0) && joined(texts) !== this.header);
    const data = end < 0 ? below : below.slice(0, end);
    const even = data.filter(
      (texts) => texts.length >= width && !texts.slice(width).some(Boolean) && !this.isOwnHeader(texts),
    );
    const sample = {
      names: this.names,
      rows: even.length > 0 ? even : data,
      titles,
      units: unitTexts,
      isRecord: false,
    };
    this.rows = new RowDecoder(sample, source);
  }

  /** Whether a row that gave no reading starts a table: it names the time where this one does, or like this one. */
  isHeader(texts: readonly string[], timeColumn = this.rows.layout.time.columns[0]): boolean {
    if (this.headRows.has(joined(texts))) return false;
    const timeName = this.names[timeColumn];
    if (!timeName || !texts.includes(timeName)) return this.isOwnHeader(texts);
    const isAlike = texts.filter((text) => text && this.names.includes(text)).length > 1;
    return !texts.some(isDate) && (isAlike || (texts[timeColumn] === timeName && texts.filter(Boolean).length > 1));
  }

  isOwnHeader(texts: readonly string[]): boolean {
    return (
      texts.length >= this.width &&
      texts[this.width - 1] === this.names[this.width - 1] &&
      joined(texts) === this.header
    );
  }

  /** Whether a row is a comment, or one of this table's title and unit rows. */
  isRemark(texts: readonly string[]): boolean {
    return texts[0].startsWith('#') || this.headRows.has(joined(texts));
  }
}
