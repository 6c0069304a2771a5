import type { View } from '../windows/frame.js';
import type { AssignmentRecord } from './records.js';

/**
 * Each cluster's mean reading per bin, by cluster id; NaN where no member has one.
 * `clusters` holds an id per station, or -1 for a station that has none.
 */
export function typicalCurves({ Y, O }: View, clusters: Int32Array): Map<number, Float64Array> {
  const ids = [...new Set(clusters)].filter((id) => id >= 0).sort((a, b) => a - b);
  const slots = clusters.map((id) => ids.indexOf(id));
  const curves = ids.map(() => new Float64Array(Y.length));
  Y.forEach((values, bin) => {
    const sums = new Float64Array(ids.length);
    const counts = new Uint32Array(ids.length);
    for (let j = 0; j < slots.length; j++) {
      if (slots[j] < 0 || !O[bin][j]) continue;
      sums[slots[j]] += values[j];
      counts[slots[j]]++;
    }
    curves.forEach((curve, slot) => {
      curve[bin] = sums[slot] / counts[slot];
    });
  });
  return new Map(ids.map((id, slot) => [id, curves[slot]]));
}

/** Station numbers by cluster id, ascending. */
export function membersByCluster(assignments: readonly AssignmentRecord[]): Map<number, number[]> {
  const members = new Map<number, number[]>();
  assignments.forEach(({ cluster }, j) => {
    if (cluster !== null && !members.get(cluster)?.push(j)) members.set(cluster, [j]);
  });
  return new Map([...members].sort(([a], [b]) => a - b));
}

/** A typical curve moved to the level of one station's own readings. */
export function levelledCurve({ Y, O }: View, station: number, typical: Float64Array): Float64Array {
  let sum = 0;
  let count = 0;
  typical.forEach((value, bin) => {
    if (!O[bin][station]) return;
    sum += Y[bin][station] - value;
    count++;
  });
  return typical.map((value) => value + (count > 0 ? sum / count : 0));
}
