import { type Dense, squaredDistance } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import { median } from '../../math/median.js';
import type { Partition } from './model.js';

/** Cutting one cloud in two gives a separation of about 3. From here on, two clusters are more likely distinct than not. */
export const DISTINCT = 3.5;

export function membersOf({ clusters, count }: Partition): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (const [j, cluster] of clusters.entries()) members[cluster].push(j);
  return members;
}

/**
 * Clusters x clusters: their distance along the line through their centres, in standard deviations. It is infinite on
 * the diagonal, and where there are too few members to tell.
 */
export function separations(points: Dense, partition: Partition): number[][] {
  const [members, centres] = [membersOf(partition), centresOf(points, partition.clusters, partition.count)];
  const apart = members.map(() => members.map(() => Number.POSITIVE_INFINITY));
  for (const [a, left] of members.entries()) {
    for (const [b, right] of members.slice(0, a).entries()) {
      if (left.length === 0 || right.length === 0 || left.length + right.length < 4) continue;
      const along = (j: number) => squaredDistance(points, j, centres, a) - squaredDistance(points, j, centres, b);
      apart[a][b] = apart[b][a] = separation(left.map(along), right.map(along));
    }
  }
  return apart;
}

/**
 * Per round cluster, from 0 to 1: how sure it is not to be an arbitrary piece of a larger one. A mixture is sure of most
 * stations on either side of any border, so memberships do not show this. One of m pieces of a cloud gets about 1 / m.
 */
export function firmnessOf(points: Dense, partition: Partition): number[] {
  // The power makes the doubt about 0.9 for the halves of a cloud, and 0.01 at a separation of 6.
  const doubt = (gap: number) => 1 / (1 + (gap / DISTINCT) ** 8);
  return separations(points, partition).map((gaps) => 1 / gaps.reduce((sum, gap) => sum + doubt(gap), 1));
}

/** From medians and mean absolute deviations, which a stray station moves less than it would a variance. */
function separation(left: readonly number[], right: readonly number[]): number {
  const middles = [median(left), median(right)];
  const deviations = [left, right].map((side, s) => side.reduce((sum, x) => sum + Math.abs(x - middles[s]), 0));
  const freedom = left.length + right.length - 2;
  const spread = (Math.sqrt(Math.PI / 2) * (deviations[0] + deviations[1])) / freedom;
  // Few members can lie close together by chance, so the ratio is lowered by about its standard error.
  return (Math.abs(middles[1] - middles[0]) / spread || 0) * (1 - 1 / Math.sqrt(freedom));
}
