import { sampleIndices, seededRandom } from '../../math/random.js';

/** A fixed shuffle of the stations. Every sample is drawn from its front, so samples do not flicker between windows. */
export function samplingOrder(stations: number): Int32Array {
  return sampleIndices(stations, stations, seededRandom('sampling order'));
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
