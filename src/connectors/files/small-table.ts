import { InputError } from '../../errors.js';
import type { Conventions } from '../../readings/ambiguity.js';
import { Transcoder } from '../../readings/encoding.js';
import { LF } from '../../readings/formats/format.js';
import { type Row, rowsOf, STRAY_QUOTE, separatorOf, unevenRow } from '../../readings/formats/split.js';
import { type Column, columnsOf } from '../../readings/layout/column.js';
import { headerAtLine, widestHeader } from '../../readings/layout/header.js';
import { faultOfName, plainName } from '../../readings/names.js';
import { once } from '../../readings/notices.js';
import { quote } from '../../readings/quote.js';
import type { InputSettings } from '../../readings/settings.js';
import { NumberReader } from '../../readings/values/numbers.js';
import { partsOf } from './containers/parts.js';
import type { InputHooks } from './decode.js';
import type { InputFile } from './file.js';
import { textOf } from './text.js';

/** Every cell becomes a string, so this is about what memory holds. */
const MOST_BYTES = 2 ** 28;

/** A table that is held in memory whole: curves, labels or coordinates. */
export class SmallTable {
  readonly header: Row;
  readonly columns: Column[];
  readonly rows: Row[];

  private constructor(
    private readonly file: InputFile,
    rows: readonly Row[],
    private readonly separator: string,
    private readonly settings: InputSettings,
    private readonly hooks: Partial<InputHooks>,
  ) {
    const header = settings.headerLine === undefined ? widestHeader(rows) : headerAtLine(rows, settings.headerLine);
    this.header = rows[header];
    if (this.header.hasStrayQuote) throw this.refusal(this.header, STRAY_QUOTE);
    const names = this.header.texts.slice(0, this.header.texts.findLastIndex(Boolean) + 1).map(plainName);
    this.rows = rows.slice(header + 1).filter((row) => this.isData(row, names.length));
    this.columns = columnsOf({
      names,
      rows: this.rows.slice(0, 400).map((row) => row.texts),
      titles: [],
      isRecord: false,
    });
  }

  /** Of a workbook or archive, the first part is read. */
  static async read(whole: InputFile, given: InputSettings, hooks: Partial<InputHooks>): Promise<SmallTable> {
    const [file] = whole.content ? [whole] : await partsOf(whole, given);
    const settings = { ...given, ...file.settings };
    const transcoder = new Transcoder(settings.encoding, (message) => hooks.onNotice?.(`${file.label}: ${message}`));
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of textOf(file, { transcoder, signal: hooks.signal })) {
      chunks.push(Buffer.from(chunk));
      size += chunk.length;
      if (size > MOST_BYTES)
        throw new InputError(`${file.label}: it is over ${MOST_BYTES} bytes, which is too large for a table.`);
    }
    hooks.signal?.throwIfAborted();
    const bytes = Buffer.concat([...chunks, Buffer.of(LF)]);
    const separator = settings.separator ?? separatorOf(bytes);
    const rows = [...rowsOf(bytes, separator)];
    if (rows.length === 0) throw new InputError(`${file.label}: it is empty.`);
    return new SmallTable(file, rows, separator, settings, hooks);
  }

  notice(message: string): void {
    this.hooks.onNotice?.(`${this.file.label}: ${message}`);
  }

  refusal({ line }: Row, cause: string): InputError {
    return new InputError(`${this.file.label} line ${line}: ${cause}`);
  }

  /** Adds a row's place to the refusal of a step. */
  located<Result>(row: Row, step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      throw error instanceof InputError ? this.refusal(row, error.message) : error;
    }
  }

  /** Reports a row that is unusable, wholly or in part. With nobody to tell, it is an error. */
  report(row: Row, cause: string): void {
    if (!this.hooks.onProblem) throw this.refusal(row, cause);
    this.hooks.onProblem({ origin: `${this.file.label} line ${row.line}`, cause });
  }

  /** The name in a cell, or undefined after reporting why it is none. */
  nameAt(row: Row, column: Column, what: string): string | undefined {
    const name = plainName(row.texts[column.index]);
    const fault = faultOfName(name, what, this.settings.maxNameLength);
    if (fault) this.report(row, fault);
    return fault ? undefined : name;
  }

  /** A reader of the numbers in some columns. It gives NaN for a missing value, and for one that it has reported. */
  numbersIn(columns: readonly Column[]): (row: Row, column: Column) => number {
    const conventions: Conventions = { decimal: this.settings.decimal };
    const notice = once((message) => this.notice(message));
    const reader = new NumberReader({ missing: this.settings.missing, isGrouped: true }, conventions, notice);
    reader.learn(
      columns.flatMap((column) => column.texts),
      this.separator,
    );
    return (row, column) => {
      const value = this.located(row, () => reader.read(row.texts[column.index]));
      if (reader.cause) this.report(row, `In ${quote(column.name)}, ${reader.cause}`);
      return value;
    };
  }

  private isData(row: Row, width: number): boolean {
    const { texts, hasStrayQuote } = row;
    const count = Math.max(Math.min(texts.length, width), texts.findLastIndex(Boolean) + 1);
    if (!hasStrayQuote && count === width) return texts.some((text, column) => text !== this.header.texts[column]);
    if (hasStrayQuote) this.report(row, STRAY_QUOTE);
    else if (!texts[0].startsWith('#')) this.report(row, unevenRow(count, width));
    return false;
  }
}
