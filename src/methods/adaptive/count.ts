import { type Dense, squaredDistance } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import { median } from '../../math/median.js';

/**
 * Cutting one cloud in two gives a separation of about 3. Clusters are distinct from `least` on, unless the network
 * shows far wider gaps elsewhere: the bar is a share of the widest, up to `most`.
 */
const DISTINCT = { least: 3.5, share: 0.7, most: 6 };

/** A cluster needs this many members, and this share of the stations. Fewer are strays. */
const LEAST_MEMBERS = 3;
const LEAST_SHARE = 0.02;

/** The number of clusters in use is kept until its separation has fallen by this factor. */
const LOYALTY = 1.25;

/**
 * Of partitions into different numbers of clusters, the finest whose clusters are all distinct; failing that, the one
 * whose closest clusters are furthest apart.
 */
export function bestPartition<P extends { clusters: Int32Array; count: number }>(
  points: Dense,
  partitions: readonly P[],
  countInUse?: number,
): P {
  const rated = partitions.map((partition) => ({
    partition,
    gap: leastSeparation(points, partition) * (partition.count === countInUse ? LOYALTY : 1),
  }));
  rated.sort((a, b) => b.gap - a.gap);
  const bar = Math.min(DISTINCT.most, Math.max(DISTINCT.least, DISTINCT.share * rated[0].gap));
  const isFiner = (a: (typeof rated)[number], b: typeof a) => a.gap >= bar && a.partition.count > b.partition.count;
  return rated.reduce((best, next) => (isFiner(next, best) ? next : best)).partition;
}

/** Over all pairs of clusters: the distance between them along the line through their centres, in standard deviations. */
export function leastSeparation(points: Dense, { clusters, count }: { clusters: Int32Array; count: number }): number {
  const members = Array.from({ length: count }, (_, c) => [...clusters.keys()].filter((j) => clusters[j] === c));
  if (members.some(({ length }) => length < Math.max(LEAST_MEMBERS, LEAST_SHARE * points.rows))) return 0;
  const centres = centresOf(points, clusters, count);
  let least = 1e6;
  for (let a = 0; a < count; a++) {
    for (let b = 0; b < a; b++) {
      const along = (j: number) => squaredDistance(points, j, centres, a) - squaredDistance(points, j, centres, b);
      least = Math.min(least, separation(members[a].map(along), members[b].map(along)));
    }
  }
  return least;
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
