import type { Cells } from './cells.js';
import type { TimeColumns } from './layout/time-columns.js';
import type { Source } from './source.js';
import { isoTimeAt } from './values/iso-bytes.js';
import { TimeReader } from './values/times.js';
import { parseOffset } from './values/zone.js';

const END = 0xff;

/** Reads the time of row after row. Rows mostly share their time with the row before, which then costs one comparison. */
export class RowClock {
  readonly reader: TimeReader;
  /** The last time that clocks showed only once. */
  previousMs = Number.NaN;
  private readonly zoneOffsetMs: number;
  /** NaN until the general reader has seen a time without an offset, and said how it takes those. */
  private plainOffsetMs = Number.NaN;
  private readonly lastBytes = new Uint8Array(128);
  private lastMs = Number.NaN;

  constructor(
    private readonly time: TimeColumns,
    { settings, conventions, notice }: Source,
  ) {
    const timezone = time.isUtc ? 'UTC' : settings.timezone;
    this.reader = new TimeReader({ timezone, timeUnit: settings.timeUnit }, conventions, notice);
    this.zoneOffsetMs = parseOffset(timezone ?? 'UTC') ?? Number.NaN;
  }

  /** NaN if the row has no time; the reader then has the cause. */
  read(cells: Cells): number {
    if (!Number.isNaN(this.lastMs) && this.isAsBefore(cells)) return this.lastMs;
    const { columns } = this.time;
    let timeMs =
      columns.length === 1
        ? isoTimeAt(cells.bytes, cells.starts[columns[0]], cells.ends[columns[0]], this.plainOffsetMs)
        : Number.NaN;
    if (Number.isNaN(timeMs)) timeMs = this.readText(this.textOf(cells));
    else this.reader.repeatMs = 0;
    this.lastMs = this.remember(cells) ? timeMs : Number.NaN;
    return timeMs;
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

  private isAsBefore({ bytes, starts, ends }: Cells): boolean {
    const { lastBytes } = this;
    const { columns } = this.time;
    let offset = 0;
    for (let i = 0; i < columns.length; i++) {
      const end = ends[columns[i]];
      for (let at = starts[columns[i]]; at < end; at++) if (lastBytes[offset++] !== bytes[at]) return false;
      if (lastBytes[offset++] !== END) return false;
    }
    return true;
  }

  /** Whether the cells fitted. */
  private remember({ bytes, starts, ends }: Cells): boolean {
    const { lastBytes } = this;
    let offset = 0;
    for (const column of this.time.columns) {
      if (offset + ends[column] - starts[column] >= lastBytes.length) return false;
      for (let at = starts[column]; at < ends[column]; at++) lastBytes[offset++] = bytes[at];
      lastBytes[offset++] = END;
    }
    return true;
  }
}
