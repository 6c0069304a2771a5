import { zoneNamed } from '../../readings/values/zone.js';
import type { FrameWindow, View } from '../../windows/frame.js';
import { roundValue } from '../records.js';
import { meanAt, type Series } from './series.js';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
/** A curve is read in no more parts than this, which evens out the noise of fine bins. */
const MAX_PARTS = 48;

/** A view's bins, gathered into parts that have names. */
export interface Division {
  /** The bins of each part. */
  readonly parts: readonly (readonly number[])[];
  /** In a `cycle` the first part follows the last. A `set` has no order. */
  readonly kind: 'line' | 'cycle' | 'set';
  /** Such as "at 08:00 and 17:00". */
  at(parts: readonly number[]): string;
  /** Such as "from 06:00 to 09:00". Both parts are included. */
  during(first: number, last: number): string;
}

/** The ways in which a person would point at a view's bins. */
export interface Timeline {
  /** False for a curve table. */
  readonly isInTime: boolean;
  /** From start to end; in days, where there are several. */
  readonly course: Division;
  /** The same, as finely as it is worth naming. */
  readonly moments: Division;
  /** By time of day, where the window has two days or more and the bins are fine enough. */
  readonly clock?: Division;
  /** By calendar day, where no bin is longer than one. */
  readonly days?: Division;
  /** By bin. */
  readonly isWeekend: readonly boolean[];
}

/** One value per part. */
export const partsOf = (curve: Series, { parts }: Division, isTrimmed = false) =>
  parts.map((bins) => meanAt(curve, bins, isTrimmed));

export function timelineOf(view: View, window: FrameWindow | undefined, timezone = 'UTC'): Timeline {
  if (!window) return { isInTime: false, course: columnsOf(view), moments: columnsOf(view), isWeekend: [] };
  const { binMs } = window;
  const zone = zoneNamed(timezone);
  // The bins' starts on the zone's clock, so that the UTC fields of a Date show local time.
  const starts = Array.from(view.grid, (centre) => centre - binMs / 2).map((start) => start + zone.offsetAt(start));
  const centres = starts.map((start) => start + binMs / 2);
  const windowMs = window.endMs - window.startMs;
  const date = (timeMs: number) => dateText(timeMs, windowMs > 365 * DAY_MS);

  // A few hours at either end of the window do not stand for their day.
  const byDay = gather(centres.map((centre) => Math.floor(centre / DAY_MS))).filter(
    (bins) => bins.length * binMs >= DAY_MS / 2,
  );
  const days = binMs > DAY_MS || byDay.length === 0 ? undefined : line(byDay, 'on', (bins) => date(centres[bins[0]]));
  const name = (bin: number) => {
    if (binMs * Math.ceil(starts.length / MAX_PARTS) >= DAY_MS) return date(centres[bin]);
    return (windowMs > DAY_MS ? `${date(starts[bin])} ` : '') + clockText(starts[bin], binMs);
  };
  const isReadInDays = windowMs >= 4 * DAY_MS && byDay.length <= MAX_PARTS;
  const moments = stretchesOf(starts.length, name, binMs > HOUR_MS);
  return {
    isInTime: true,
    course: (isReadInDays && days) || moments,
    moments,
    clock: windowMs >= 2 * DAY_MS && binMs <= 6 * HOUR_MS ? clockOf(starts, binMs) : undefined,
    days,
    isWeekend: centres.map((centre) => new Date(centre).getUTCDay() % 6 === 0),
  };
}

function columnsOf({ grid, unordered }: View): Division {
  const name = (bin: number) => String(roundValue(grid[bin]));
  if (!unordered) return stretchesOf(grid.length, name);
  return { ...line(gather([...grid.keys()]), 'in feature', ([bin]) => name(bin)), kind: 'set' };
}

function stretchesOf(bins: number, name: (bin: number) => string, isCoarse = false): Division {
  const size = Math.ceil(bins / MAX_PARTS);
  const parts = gather(Array.from({ length: bins }, (_, bin) => Math.floor(bin / size)));
  return line(parts, isCoarse || size > 1 ? 'around' : 'at', (part) => name(part[part.length >> 1]));
}

function line(parts: number[][], preposition: string, name: (bins: readonly number[]) => string): Division {
  const at = (some: readonly number[]) => `${preposition} ${listed(some.map((part) => name(parts[part])))}`;
  const during = (first: number, last: number) =>
    first === last ? at([first]) : `from ${name(parts[first].slice(0, 1))} to ${name(parts[last].slice(-1))}`;
  return { parts, kind: 'line', at, during };
}

function clockOf(starts: Series, binMs: number): Division {
  const partMs = DAY_MS / Math.min(MAX_PARTS, Math.floor(DAY_MS / binMs));
  const times = starts.map((start) => start - DAY_MS * Math.floor(start / DAY_MS));
  const parts = gather(times.map((time) => Math.floor(time / partMs)));
  // Bins need not start on the zone's hours.
  const opens = parts.map((bins) => bins.reduce((first, bin) => Math.min(first, times[bin]), DAY_MS));
  const [from, to] = [0, partMs].map((laterMs) => (part: number) => clockText(opens[part] + laterMs, partMs));
  const name = partMs > HOUR_MS ? (part: number) => `${from(part)}-${to(part)}` : from;
  return {
    parts,
    kind: 'cycle',
    at: (some) => `at ${listed(some.map(name))}`,
    during: (first, last) => (first === last ? `at ${name(first)}` : `from ${from(first)} to ${to(last)}`),
  };
}

/** The bins that share each key, in the keys' order. */
function gather(keys: Series): number[][] {
  const parts = new Map<number, number[]>();
  keys.forEach((key, bin) => {
    if (!parts.get(key)?.push(bin)) parts.set(key, [bin]);
  });
  return [...parts].sort(([a], [b]) => a - b).map(([, bins]) => bins);
}

const listed = (names: readonly string[]) =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names[0];

function clockText(timeMs: number, stepMs: number): string {
  const length = stepMs % 60_000 === 0 || stepMs > HOUR_MS / 2 ? 5 : stepMs % 1000 === 0 ? 8 : 12;
  return new Date(timeMs).toISOString().split('T')[1].slice(0, length);
}

function dateText(timeMs: number, withYear: boolean): string {
  const [, day, month, year] = new Date(timeMs).toUTCString().split(' ');
  return `${Number(day)} ${month}${withYear ? ` ${year}` : ''}`;
}
