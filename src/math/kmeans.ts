import { type Dense, dense, rowOf, squaredDistance, takeRows } from './dense.js';
import { type Random, sampleIndices } from './random.js';

export interface Partition {
  /** k x columns. A centre without members is infinitely far from everything. */
  readonly centres: Dense;
  readonly clusters: Int32Array;
  /** The sum of squared distances from points to their centres. */
  readonly inertia: number;
}

const MAX_SWEEPS = 100;
/** Nothing yields during the sweeps, so they stop after about a second's products. Late ones move few points. */
const MAX_PRODUCTS = 2e8;
/** Restarts only look for the right basin, which a sample of this size shows as well as all the points do. */
const RESTART_SAMPLE = 1000;

/** The best of several k-means++ starts. With fewer than `k` distinct points, some clusters stay empty. */
export function kmeans(points: Dense, k: number, random: Random, restarts = 10): Partition {
  const sample =
    points.rows > RESTART_SAMPLE ? takeRows(points, sampleIndices(points.rows, RESTART_SAMPLE, random)) : points;
  const best = Array.from({ length: restarts }, () => lloyd(sample, spreadCentres(sample, k, random))).reduce((a, b) =>
    b.inertia < a.inertia ? b : a,
  );
  return sample === points ? best : lloyd(points, best.centres);
}

/** Lloyd's iteration from the given centres, until no point moves. */
export function lloyd(points: Dense, start: Dense): Partition {
  const clusters = new Int32Array(points.rows).fill(-1);
  const sweeps = Math.min(MAX_SWEEPS, Math.max(2, MAX_PRODUCTS / (points.rows * start.data.length)));
  let centres = start;
  for (let sweep = 1; ; sweep++) {
    let moved = false;
    let inertia = 0;
    for (let i = 0; i < points.rows; i++) {
      const nearest = nearestRow(points, i, centres);
      moved ||= nearest !== clusters[i];
      clusters[i] = nearest;
      inertia += squaredDistance(points, i, centres, nearest);
    }
    if (!moved || sweep >= sweeps) return { centres, clusters, inertia };
    centres = centresOf(points, clusters, start.rows);
  }
}

/** The mean of each cluster's points. Points in cluster -1 are left out. */
export function centresOf({ rows, columns, data }: Dense, clusters: ArrayLike<number>, k: number): Dense {
  const centres = dense(k, columns);
  const sizes = new Int32Array(k);
  for (let i = 0; i < rows; i++) {
    if (clusters[i] < 0) continue;
    sizes[clusters[i]]++;
    for (let j = 0; j < columns; j++) centres.data[clusters[i] * columns + j] += data[i * columns + j];
  }
  centres.data.forEach((sum, at) => {
    const size = sizes[Math.floor(at / columns)];
    centres.data[at] = size > 0 ? sum / size : Infinity;
  });
  return centres;
}

/** The row of `candidates` that is nearest to row `i` of `points`. */
export function nearestRow(points: Dense, i: number, candidates: Dense): number {
  let nearest = 0;
  let least = Infinity;
  for (let c = 0; c < candidates.rows; c++) {
    const distance = squaredDistance(points, i, candidates, c);
    if (distance < least) {
      least = distance;
      nearest = c;
    }
  }
  return nearest;
}

/** k-means++ (Arthur and Vassilvitskii 2007): each centre is drawn by squared distance from the earlier ones. */
function spreadCentres(points: Dense, k: number, random: Random): Dense {
  const centres = dense(k, points.columns);
  const weights = new Float64Array(points.rows).fill(1);
  for (let c = 0; c < k; c++) {
    let rest = random() * weights.reduce((sum, weight) => sum + weight, 0);
    let drawn = 0;
    while (drawn < points.rows - 1 && rest >= weights[drawn]) rest -= weights[drawn++];
    rowOf(centres, c).set(rowOf(points, drawn));
    for (let i = 0; i < points.rows; i++) {
      weights[i] = Math.min(c === 0 ? Infinity : weights[i], squaredDistance(points, i, centres, c));
    }
  }
  return centres;
}
