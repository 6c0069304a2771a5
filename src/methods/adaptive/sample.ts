import { sampleIndices, seededRandom } from '../../math/random.js';

/** `U` is learnt from at most this many stations. The others are scored on it. */
const PANEL_SIZE = 1000;

export interface Sampling {
  /** A fixed shuffle of the stations. Every sample is drawn from its front, so samples do not flicker between windows. */
  readonly order: Int32Array;
  /** The first of them, ascending, and their places in that list as `order` ranks them. */
  readonly panel: Int32Array;
  readonly panelOrder: Int32Array;
}

let latest: Sampling | undefined;

/** It depends on the number of stations alone. */
export function samplingOf(stations: number): Sampling {
  if (latest?.order.length === stations) return latest;
  const order = sampleIndices(stations, stations, seededRandom('sampling order'));
  const panel = order.slice(0, PANEL_SIZE).sort();
  latest = { order, panel, panelOrder: order.slice(0, PANEL_SIZE).map((j) => panel.indexOf(j)) };
  return latest;
}

/** The first `size` stations in `order` that qualify. */
export function firstOf(order: Int32Array, size: number, qualifies: (station: number) => boolean): Int32Array {
  const sample: number[] = [];
  for (let rank = 0; rank < order.length && sample.length < size; rank++) {
    if (qualifies(order[rank])) sample.push(order[rank]);
  }
  return Int32Array.from(sample);
}

/** Enough for a median or a decile. */
export const QUANTILE_SAMPLE = 256;

/** A sorted sample of the stations' values, without NaN. */
export function sortedSample(values: ArrayLike<number>, order: Int32Array): Float64Array {
  const sample = firstOf(order, QUANTILE_SAMPLE, (j) => !Number.isNaN(values[j]));
  return new Float64Array(sample).map((j) => values[j]).sort();
}

export function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))];
}
