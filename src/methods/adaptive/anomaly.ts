import { type Dense, squaredDistance, takeRows } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import { WILD } from './outliers.js';
import { quantile, sortedSample } from './sample.js';
import type { Table } from './table.js';

/** However alike the stations are, a standard deviation is at least this on a log scale: wild means about double. */
const LEAST_SPREAD = 0.17;

/** A larger group of odd stations is a kind of station, not a fault. */
const MOST_DISTRUSTED = 0.1;

/** Per station, in robust standard deviations: how much smoother (stuck) or rougher (spiking) it is in its worst view. */
export function oddnessOfTexture({ views, stations }: Table, order: Int32Array): Float64Array {
  const oddness = new Float64Array(stations);
  for (const { roughness } of views) {
    const deviations = logDeviations(roughness, order);
    for (let j = 0; j < stations; j++) if (Math.abs(deviations[j]) > oddness[j]) oddness[j] = Math.abs(deviations[j]);
  }
  return oddness;
}

/** Makes the test of whether a station may shape the factors and the clusters. */
export function trustTest(oddness: Float64Array, order: Int32Array): (station: number) => boolean {
  const limit = Math.max(WILD, quantile(sortedSample(oddness, order), 1 - MOST_DISTRUSTED));
  return (station) => oddness[station] <= limit;
}

/** From 0 to 1, by the worse of a station's texture and its distance from its cluster, which shows drift. Wild is 0.5. */
export function anomalyScores(
  { V, misfit }: { V: Dense; misfit: Float64Array },
  oddness: Float64Array,
  { clusters, count, sample }: { clusters: Int32Array; count: number; sample: Int32Array },
  order: Int32Array,
): Float64Array {
  const centres = centresOf(
    takeRows(V, sample),
    sample.map((j) => clusters[j]),
    count,
  );
  const distances = misfit.map((outside, j) => Math.sqrt(outside + squaredDistance(V, j, centres, clusters[j])));
  return logDeviations(distances, order).map((deviation, j) => {
    const worst = Math.max(oddness[j], deviation || 0);
    return worst / (worst + WILD);
  });
}

/** Each value's distance from the median on a log scale, in robust standard deviations; NaN if the median is 0. */
function logDeviations(values: Float64Array, order: Int32Array): Float64Array {
  const sorted = sortedSample(values, order);
  const middle = quantile(sorted, 0.5);
  if (!(middle > 0)) return values.map(() => Number.NaN);
  const logRatio = (value: number) => Math.log(Math.min(Math.max(value / middle, 1e-6), 1e6));
  const spread = Math.max(LEAST_SPREAD, 1.4826 * quantile(sorted.map((x) => Math.abs(logRatio(x))).sort(), 0.5));
  const deviations = new Float64Array(values.length);
  for (let j = 0; j < values.length; j++) deviations[j] = logRatio(values[j]) / spread;
  return deviations;
}
