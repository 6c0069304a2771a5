import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { type Dense, dense, rowOf, squaredDistance, tabulate } from '../../math/dense.js';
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

/** Stations x r coordinates that lie as far apart as the columns of `U V^T` do, without forming that product. */
export function curveCoordinates(U: Dense, V: Dense): Dense {
  const r = U.columns;
  const gram = Matrix.from1DArray(U.rows, r, U.data).gram();
  // Factors may coincide or vanish, and the decomposition needs a definite matrix.
  gram.add(Matrix.eye(r, r, 1e-9 * (gram.trace() || 1)));
  const root = new CholeskyDecomposition(gram).lowerTriangularMatrix;
  return tabulate(V.rows, r, (j, c) => {
    let sum = 0;
    for (let d = c; d < r; d++) sum += V.data[j * r + d] * root.get(d, c);
    return sum;
  });
}
