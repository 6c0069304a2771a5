import { type Dense, dense, rowOf, squaredDistance } from '../../math/dense.js';
import { centresOf, kmeans, lloyd, type Partition } from '../../math/kmeans.js';
import type { Frame } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext } from '../method.js';
import { type Geometry, rememberGeometry } from './geometry.js';

export interface ReadOutState extends Geometry {
  readonly clusters: Int32Array;
}

/** A fresh partition replaces the running one only if its inertia is at most this share of the other's. */
const CLEARLY_BETTER = 0.85;

/** Reads clusters from `features` (stations x anything) by k-means on the remembered geometry. */
export function readOut(
  frame: Frame,
  features: Dense,
  { clusters: k, random }: Pick<FitContext<unknown>, 'clusters' | 'random'>,
  previous?: ReadOutState,
): { memberships: Dense; state: ReadOutState } {
  const geometry = rememberGeometry(frame, features, previous);
  const { points } = geometry;
  let partition = kmeans(points, k, random);
  if (previous) {
    const held = positionsIn(previous.stations, frame.stations).map((at) =>
      at >= 0 && previous.clusters[at] < k ? previous.clusters[at] : -1,
    );
    const running = lloyd(points, centresOf(points, held, k));
    if (new Set(running.clusters).size === k && partition.inertia > CLEARLY_BETTER * running.inertia) {
      partition = running;
    }
  }
  return { memberships: softMemberships(points, partition), state: { ...geometry, clusters: partition.clusters } };
}

/** Posterior probabilities under equal round Gaussians, whose spread lies in the k - 1 axes between the centres. */
export function softMemberships(points: Dense, { centres, clusters, inertia }: Partition): Dense {
  const variance = Math.max(inertia / points.rows / Math.max(1, centres.rows - 1), 1e-12);
  const weights = dense(points.rows, centres.rows);
  for (let j = 0; j < points.rows; j++) {
    const least = squaredDistance(points, j, centres, clusters[j]);
    for (let c = 0; c < centres.rows; c++) {
      weights.data[j * centres.rows + c] = Math.exp((least - squaredDistance(points, j, centres, c)) / (2 * variance));
    }
  }
  return asMemberships(weights);
}

/** Scales each row of non-negative `weights` to sum to 1; a row of zeros becomes uniform. */
export function asMemberships(weights: Dense): Dense {
  const memberships = dense(weights.rows, weights.columns, weights.data);
  for (let j = 0; j < weights.rows; j++) {
    const row = rowOf(memberships, j);
    const total = row.reduce((sum, weight) => sum + weight, 0);
    for (let c = 0; c < row.length; c++) row[c] = total === 0 ? 1 / row.length : row[c] / total;
  }
  return memberships;
}
