import type { FrameWindow } from '../windows/frame.js';
import type { ClosedBin } from '../windows/open-bins.js';

export const HOUR_MS = 3_600_000;

/** Lengths are counted in steps, and named for what they come to when a step is an hour. */
export const DAY = 24;
export const WEEK = 7 * DAY;
/** How far back the stage remembers. */
export const MEMORY = 4 * WEEK;

export const stepsBetween = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

/** A step is a whole number of bins: an hour if the bins allow it, and less if a window would have under 24 steps. */
export function stepMsOf({ startMs, endMs, binMs }: FrameWindow): number {
  return binMs * Math.max(1, Math.floor(Math.min(HOUR_MS, (endMs - startMs) / DAY) / binMs));
}

/** By variable, a mean for each column; NaN where there is no reading. */
export type StepRows = ReadonlyMap<string, Float32Array>;

export type StepSums = Map<string, { sums: Float64Array; counts: Uint32Array }>;

/** One bin as rows of `width` columns. `columns` has the column of each of its stations, or -1. */
export function rowsOf(bin: ClosedBin, columns: Int32Array, width: number): StepRows {
  const rows = new Map<string, Float32Array>();
  for (const [variable, { Y, O }] of bin.rows) {
    const row = new Float32Array(width).fill(Number.NaN);
    for (let at = 0; at < columns.length; at++) if (O[at]) row[columns[at]] = Y[at];
    rows.set(variable, row);
  }
  return rows;
}

export function addRows(step: StepSums, rows: StepRows): void {
  for (const [variable, row] of rows) {
    const before = step.get(variable);
    const sums = widened(before?.sums ?? new Float64Array(), row.length);
    const counts = widened(before?.counts ?? new Uint32Array(), row.length);
    for (let j = 0; j < row.length; j++) {
      if (Number.isNaN(row[j])) continue;
      sums[j] += row[j];
      counts[j]++;
    }
    step.set(variable, { sums, counts });
  }
}

export function meansOf(step: StepSums): StepRows {
  const means = new Map<string, Float32Array>();
  for (const [variable, { sums, counts }] of step) {
    const row = new Float32Array(sums.length);
    for (let j = 0; j < row.length; j++) row[j] = sums[j] / counts[j];
    means.set(variable, row);
  }
  return means;
}

/** The array itself if it is long enough, else a longer copy. */
export function widened<Row extends Float32Array | Float64Array | Uint32Array>(
  row: Row,
  length: number,
  fill = 0,
): Row {
  if (row.length >= length) return row;
  const wider = new (row.constructor as new (length: number) => Row)(length);
  wider.fill(fill, row.length).set(row);
  return wider;
}

/** Enough of the positions below `length` for a median. */
export function thinned(length: number): number[] {
  const count = Math.min(length, 255);
  return Array.from({ length: count }, (_, i) => Math.floor((i * length) / count));
}

/** Where a row has this value. Quick if that is seldom. */
export function placesOf(row: Float32Array, value: number): number[] {
  const places = [];
  for (let at = row.indexOf(value); at >= 0; at = row.indexOf(value, at + 1)) places.push(at);
  return places;
}
