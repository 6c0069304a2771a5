import { centreColumns, type Dense, squaredDistance } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import type { Partition } from './model.js';
import { DISTINCT, membersOf, separations } from './separation.js';

/** A partition's narrowest gap must reach this share of the best partition's, or the separation `most`. */
const RIVAL = { share: 0.6, most: 6 };

/** Real types often shade into each other. One more such cluster must explain this share of the variance. */
const LEAST_GAIN = 0.08;

/** A cluster needs this many members, and this share of the stations. Fewer are strays. */
const LEAST_MEMBERS = 3;
const LEAST_SHARE = 0.02;

/** Clusters that are in use, and their number, are kept until they have lost this factor against others. */
export const LOYALTY = 1.25;

/** Of partitions into different numbers of clusters, the finest that is worth having; failing that, the coarsest. */
export function bestPartition(points: Dense, partitions: readonly Partition[], countInUse?: number): Partition {
  const favour = (count: number) => (count === countInUse ? LOYALTY : 1);
  const rated = partitions.map((partition) => ({ ...partition, ...measure(points, partition) }));
  for (const one of rated) one.gap *= favour(one.count);
  rated.sort((a, b) => b.gap - a.gap);
  const bar = Math.min(RIVAL.most, RIVAL.share * rated[0].gap);
  const explainedBy = (count: number) => Math.max(0, ...rated.map((one) => (one.count === count ? one.explained : 0)));
  const worthy = rated.filter(({ count, gap, explained }) => {
    const gain = favour(count) * (explained - explainedBy(count - 1));
    return gap > bar && (gap >= DISTINCT || gain >= LEAST_GAIN);
  });
  // Sorts are stable, so among equal counts the widest gap leads.
  return worthy.sort((a, b) => b.count - a.count)[0] ?? rated.sort((a, b) => a.count - b.count)[0];
}

/** The separation of the closest two clusters, or 0 if any is of strays; and the share of the variance explained. */
function measure(points: Dense, partition: Partition) {
  const { clusters, count } = partition;
  const centres = centresOf(points, clusters, count);
  const within = clusters.reduce((sum, cluster, j) => sum + squaredDistance(points, j, centres, cluster), 0);
  const total = centreColumns(points).data.reduce((sum, value) => sum + value * value, 0);
  const least = Math.max(LEAST_MEMBERS, LEAST_SHARE * points.rows);
  const hasStrays = membersOf(partition).some(({ length }) => length < least);
  const gap = hasStrays ? 0 : Math.min(Number.MAX_SAFE_INTEGER, ...separations(points, partition).flat());
  return { gap, explained: 1 - within / total || 0 };
}
