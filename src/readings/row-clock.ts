import type { Cells } from './cells.js';
import type { HoleRules } from './echo/rules.js';
import type { TimeColumns } from './layout/time-columns.js';
import { quote } from './quote.js';
import type { Source } from './source.js';
import { StoredCells } from './stored-cells.js';
import { epochTimeAt, isoTimeAt, timeFromParts } from './values/time-bytes.js';
import { TimeReader } from './values/times.js';
import { parseOffset } from './values/zone.js';

/** Reads the time of row after row. Rows mostly share their time with the row before, which then costs one comparison. */
export class RowClock {
  readonly reader: TimeReader;
  /** The last time that clocks showed only once. */
  previousMs = Number.NaN;
  private readonly zoneOffsetMs: number;
  /** NaN until the general reader has seen a time without an offset, and said how it takes those. */
  private plainOffsetMs = Number.NaN;
  private readonly lastCells: StoredCells;
  private lastMs = Number.NaN;
  private readonly hasFormat: boolean;

  constructor(
    private readonly time: TimeColumns,
    { settings, conventions, notice }: Source,
  ) {
    const { timeFormat } = settings;
    const timezone = time.offset ?? settings.timezone ?? time.likelyOffset;
    if (time.offset && settings.timezone && parseOffset(settings.timezone) !== parseOffset(time.offset)) {
      notice(`The heading puts the times at ${quote(time.offset)}, which holds in place of --timezone.`);
    } else if (timezone && timezone !== settings.timezone && timezone !== 'UTC') {
      notice(
        `Times are read at UTC${timezone}, as their heading says.${time.offset ? '' : ' If not, set --timezone.'}`,
      );
    }
    conventions.dateOrder ??= time.dateOrder;
    this.hasFormat = timeFormat !== undefined;
    const timeUnit = settings.timeUnit ?? (time.areSerialDays ? 'excel' : undefined);
    if (timeUnit !== settings.timeUnit)
      notice("Dates are read as a spreadsheet's count of days. If not, set --time-unit.");
    this.reader = new TimeReader({ timezone, timeUnit, timeFormat }, conventions, notice);
    this.lastCells = new StoredCells(time.columns);
    this.zoneOffsetMs = parseOffset(timezone ?? 'UTC') ?? Number.NaN;
  }

  /** What `read` makes of a time's bytes alone. */
  get rules(): Pick<HoleRules, 'plainOffsetMs' | 'readsEpoch'> {
    const readsBytes = !this.hasFormat && !this.time.areParts;
    return {
      plainOffsetMs: readsBytes ? this.plainOffsetMs : undefined,
      readsEpoch: readsBytes && this.reader.unit === undefined,
    };
  }

  /** The last time read, unless clocks showed it twice. */
  get settledMs(): number {
    return this.reader.repeatMs > 0 ? Number.NaN : this.lastMs;
  }

  /** NaN if the row has no time; the reader then has the cause. */
  read(cells: Cells): number {
    if (!Number.isNaN(this.lastMs) && this.lastCells.holds(0, cells)) return this.lastMs;
    this.reader.repeatMs = 0;
    this.lastMs = this.readBytes(cells);
    if (Number.isNaN(this.lastMs)) this.lastMs = this.readText(this.textOf(cells));
    this.lastCells.store(0, cells);
    return this.lastMs;
  }

  readText(text: string): number {
    const timeMs = this.reader.read(text);
    if (this.reader.hasReadLocalTime) this.plainOffsetMs = this.zoneOffsetMs;
    if (this.reader.repeatMs === 0 && !Number.isNaN(timeMs)) this.previousMs = timeMs;
    return timeMs;
  }

  textOf(cells: Cells): string {
    return this.time.join(this.time.columns.map((column) => cells.text(column)));
  }

  /** Reads the commonest forms without making a string; NaN for the others. */
  private readBytes(cells: Cells): number {
    const { columns, areParts } = this.time;
    if (this.hasFormat) return Number.NaN;
    if (areParts) return timeFromParts(cells, columns) - this.plainOffsetMs;
    if (columns.length > 1) return Number.NaN;
    const start = cells.starts[columns[0]];
    const end = cells.ends[columns[0]];
    const timeMs = isoTimeAt(cells.bytes, start, end, this.plainOffsetMs);
    return Number.isNaN(timeMs) && this.reader.unit === undefined ? epochTimeAt(cells.bytes, start, end) : timeMs;
  }
}
