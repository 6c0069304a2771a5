import type { Cells } from './cells.js';
import type { HoleRules } from './echo/rules.js';
import type { Sample } from './layout/column.js';
import { type Layout, layoutOf, type ValueColumn } from './layout/layout.js';
import { quote } from './quote.js';
import { RowClock } from './row-clock.js';
import { BADLY_NAMED, NOT_SELECTED, RowSeries } from './row-series.js';
import { RowValues } from './row-values.js';
import type { Source } from './source.js';
import { RepeatedHour } from './values/repeated-hour.js';

/** Turns the rows of one layout into readings. Every format ends here, so all follow the same rules. */
export class RowDecoder {
  readonly layout: Layout;
  /** How many rows had a time, and the cells of the last. */
  decoded = 0;
  cells: Cells | undefined;
  private readonly clock: RowClock;
  private readonly series: RowSeries;
  private readonly values: RowValues;
  private readonly repeatedHour = new RepeatedHour();
  /** Per value column, 1 once text in it is a fault. */
  private readonly isNumeric: Uint8Array;
  /** Per value column, 1 once the user has been told that it holds text. */
  private readonly isKnownText: Uint8Array;
  private readonly hasTimeHeadings: boolean;
  private cause: string | undefined;
  private turnedNumeric = 0;
  private readonly valueByColumn: ReadonlyMap<number, number>;

  constructor(
    sample: Sample,
    private readonly source: Source,
  ) {
    const { understanding, notice } = source;
    this.layout = layoutOf(sample, source);
    const { time, values, columns, summary } = this.layout;
    understanding.columns ??= columns;
    if (summary) notice(summary);
    this.clock = new RowClock(time, source);
    this.series = new RowSeries(this.layout, source);
    this.isNumeric = Uint8Array.from(values, (value) => (value.isTentative ? 0 : 1));
    this.isKnownText = Uint8Array.from(values, ({ column }) => (columns[column].role === 'text' ? 1 : 0));
    this.valueByColumn = new Map(values.map(({ column }, i) => [column, i]));
    this.hasTimeHeadings = values.some((value) => value.timeText !== undefined);

    this.values = new RowValues(values, sample, source);
    const rowTimes = sample.rows.map((row) => time.join(time.columns.map((column) => row[column] ?? '')));
    this.clock.reader.learn(time.columns.length > 0 ? rowTimes : values.map((value) => value.timeText ?? ''));
  }

  /** Adds a row's readings, and returns the cause if some of it was unusable. */
  decode(cells: Cells): string | undefined {
    const { values } = this.layout;
    const { clock } = this;
    this.cause = undefined;
    let timeMs = this.hasTimeHeadings ? 0 : clock.read(cells);
    if (Number.isNaN(timeMs)) return clock.reader.cause;
    this.decoded++;
    this.cells = cells;
    this.series.startRow(cells);
    for (let i = 0; i < values.length; i++) {
      if (this.hasTimeHeadings) timeMs = this.timeUnderHeading(cells, values[i]);
      this.decodeValue(cells, i, clock.reader.repeatMs > 0 ? this.placeRepeated(cells, values[i], timeMs) : timeMs);
    }
    this.source.onRow?.(cells, timeMs, this.layout);
    return this.cause;
  }

  /** Changes when the same text could give other readings. */
  get revision(): number {
    return this.turnedNumeric + (this.values.readers[0]?.conventions.decimal ? 0.5 : 0);
  }

  /** The time of the last row, unless it depends on the rows before. */
  get settledTimeMs(): number {
    return this.clock.settledMs;
  }

  /** For the last row, the series of a plain number in a column, as `RowSeries.knownIndexOf` gives it. */
  seriesAt(column: number): number {
    const i = this.valueByColumn.get(column) as number;
    return this.isFlagged(this.cells as Cells, i) ? NOT_SELECTED : this.series.knownIndexOf(i);
  }

  /** Undefined for a layout whose rows can have no echoes. */
  holeRules(): HoleRules | undefined {
    const { time, values, columns } = this.layout;
    const [timeColumn] = time.columns;
    const flagColumns = values.flatMap(({ flags }) => flags.map(({ column }) => column));
    const used = [
      timeColumn,
      ...new Set([...this.series.keyColumns, ...flagColumns]),
      ...values.map(({ column }) => column),
    ];
    const isUsed = new Set(used);
    const valueColumns = values.filter((_, i) => this.isNumeric[i]).map(({ column }) => column);
    const isPlain = time.columns.length === 1 && !this.hasTimeHeadings && !values.some(({ isPacked }) => isPacked);
    if (!isPlain || valueColumns.length === 0 || isUsed.size < used.length) return undefined;
    const { readers } = this.values;
    const { decimal } = readers[0].conventions;
    return {
      timeColumn,
      ...this.clock.rules,
      valueColumns: valueColumns.sort((a, b) => a - b),
      unusedColumns: [...columns.keys()].filter((column) => !isUsed.has(column)),
      mark: decimal ? (decimal === 'point' ? '.' : ',').charCodeAt(0) : -1,
      sentinels: [...new Set(readers.flatMap(({ sentinels }) => sentinels))],
      maxLineBytes: this.source.settings.maxLineBytes,
    };
  }

  private decodeValue(cells: Cells, i: number, timeMs: number): void {
    const { column, flags } = this.layout.values[i];
    let value = this.values.readers[i].readAt(cells.bytes, cells.starts[column], cells.ends[column]);
    if (flags.length > 0 && this.isFlagged(cells, i)) return;
    const isText = Number.isNaN(value);
    if (isText) value = this.readText(cells, i);
    if (Number.isNaN(value)) return;
    this.turnedNumeric += 1 - this.isNumeric[i];
    this.isNumeric[i] = 1;
    const series =
      isText && this.values.unit ? this.series.indexWith(this.values.unit, cells, i) : this.series.indexOf(cells, i);
    if (series === BADLY_NAMED) this.cause ??= this.series.cause;
    else if (series === NOT_SELECTED) return;
    else if (Number.isNaN(timeMs)) this.cause ??= this.clock.reader.cause;
    else this.source.builder.add(series, timeMs, value);
  }

  private readText(cells: Cells, i: number): number {
    const { column, name } = this.layout.values[i];
    if (cells.starts[column] === cells.ends[column]) return Number.NaN;
    const value = this.values.read(cells.text(column), i);
    if (!this.values.cause) return value;
    if (this.isNumeric[i]) {
      if (this.series.indexOf(cells, i) !== NOT_SELECTED) this.cause ??= `In ${quote(name)}, ${this.values.cause}`;
    } else if (!this.isKnownText[i]) {
      this.isKnownText[i] = 1;
      this.source.notice(`${quote(name)} holds text such as ${quote(cells.text(column))}, which is left out.`);
    }
    return value;
  }

  private isFlagged(cells: Cells, i: number): boolean {
    for (const { column, name, rejects } of this.layout.values[i].flags) {
      const text = cells.text(column);
      if (!rejects(text)) continue;
      this.source.notice(
        `Readings flagged ${quote(text)} in ${quote(name)} are left out. To choose, set --invalid-flags.`,
      );
      return true;
    }
    return false;
  }

  private timeUnderHeading(cells: Cells, { timeText }: ValueColumn): number {
    const day = this.clock.textOf(cells).replace(/[T ]00?:00(?::00)?$/, '');
    return this.clock.readText(this.layout.time.columns.length > 0 ? `${day} ${timeText}` : `${timeText}`);
  }

  private placeRepeated(cells: Cells, value: ValueColumn, earlierMs: number): number {
    const series = JSON.stringify(this.series.namesOf(cells, value));
    return this.repeatedHour.place(series, earlierMs, this.clock.reader.repeatMs, this.clock.previousMs);
  }
}
