import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { whitener } from './linear.js';

/** Degrees of freedom of the components. Heavy tails keep a stray station from stretching its cluster. */
const FREEDOM = 30;

/** Per station, in log-likelihood. */
const TOLERANCE = 1e-4;

interface Component {
  readonly mean: Float64Array;
  readonly whitener: Dense;
  readonly share: number;
  /** Of the share and the normalizing constant; minus infinity without members. */
  readonly logWeight: number;
}

/** Student-t components with full covariances, over the leading `dimensions` columns of the points. */
export interface Mixture {
  readonly dimensions: number;
  readonly components: readonly Component[];
}

export interface Posterior {
  /** Points x components; rows sum to 1. */
  readonly memberships: Dense;
  /** Points x components: how much a point counts in a component's moments, less the further out it is. */
  readonly pulls: Dense;
  /** The mean per point, up to a constant that depends on the dimensions alone. */
  readonly logLikelihood: number;
}

/**
 * Expectation-maximization (Peel and McLachlan 2000) from a partition, in which -1 leaves a point out at first.
 * A point whose entry in `anchors` is not -1 stays in that component.
 */
export function fitMixture(
  points: Dense,
  dimensions: number,
  start: { clusters: Int32Array; count: number; anchors?: Int32Array },
  steps: number,
): Mixture & { logLikelihood: number } {
  const indicators = tabulate(points.rows, start.count, (j, c) => (start.clusters[j] === c ? 1 : 0));
  let posterior: Posterior = { memberships: indicators, pulls: indicators, logLikelihood: Number.NEGATIVE_INFINITY };
  for (let step = 1; ; step++) {
    const mixture = maximize(points, dimensions, posterior);
    const before = posterior.logLikelihood;
    posterior = posteriorOf(points, mixture, start.anchors);
    const { logLikelihood } = posterior;
    if (step >= steps || Math.abs(logLikelihood - before) < TOLERANCE) return { ...mixture, logLikelihood };
  }
}

export function posteriorOf(points: Dense, { dimensions, components }: Mixture, anchors?: Int32Array): Posterior {
  const k = components.length;
  const [memberships, pulls] = [dense(points.rows, k), dense(points.rows, k)];
  const [shares, weights] = [memberships.data, pulls.data];
  components.forEach((component, c) => {
    const distances = squaredDistances(points, component);
    for (let j = 0; j < points.rows; j++) {
      const isBarred = anchors !== undefined && anchors[j] >= 0 && anchors[j] !== c;
      const logKernel = (-(FREEDOM + dimensions) / 2) * Math.log(1 + distances[j] / FREEDOM);
      shares[j * k + c] = isBarred ? Number.NEGATIVE_INFINITY : component.logWeight + logKernel;
      weights[j * k + c] = (FREEDOM + dimensions) / (FREEDOM + distances[j]);
    }
  });
  let logLikelihood = 0;
  for (let first = 0; first < shares.length; first += k) {
    let largest = Number.NEGATIVE_INFINITY;
    let total = 0;
    for (let at = first; at < first + k; at++) largest = Math.max(largest, shares[at]);
    for (let at = first; at < first + k; at++) {
      shares[at] = Math.exp(shares[at] - largest);
      total += shares[at];
    }
    for (let at = first; at < first + k; at++) {
      shares[at] /= total;
      weights[at] *= shares[at];
    }
    logLikelihood += largest + Math.log(total);
  }
  return { memberships, pulls, logLikelihood: logLikelihood / points.rows };
}

function squaredDistances({ rows, columns, data }: Dense, { mean, whitener: { data: W } }: Component): Float64Array {
  const d = mean.length;
  const distances = new Float64Array(rows);
  const offset = new Float64Array(d);
  for (let j = 0; j < rows; j++) {
    let sum = 0;
    for (let a = 0; a < d; a++) {
      offset[a] = data[j * columns + a] - mean[a];
      let white = 0;
      for (let b = 0; b <= a; b++) white += W[a * d + b] * offset[b];
      sum += white * white;
    }
    distances[j] = sum;
  }
  return distances;
}

function maximize(points: Dense, d: number, posterior: Posterior): Mixture {
  const moments = Array.from({ length: posterior.memberships.columns }, (_, c) => momentsOf(points, d, posterior, c));
  const total = moments.reduce((sum, { size }) => sum + size, 0);
  const pooled = tabulate(d, d, (a, b) => {
    const within = moments.reduce((sum, { scatter }) => sum + scatter[a * d + b], 0) / total;
    // The points have a norm of about 1 and come from float32, so a smaller variance is rounding.
    return within + (a === b ? 1e-10 : 0);
  });
  // A covariance wants two members for each of its entries, and the pooled one stands in for those that are lacking.
  // They count in a cluster's weight too, or a small one would lose its members to a large one, window by window.
  const borrowedBy = (size: number) => Math.max(1, d * (d + 1) - size);
  const padded = moments.reduce((sum, { size }) => sum + size + borrowedBy(size), 0);
  const components = moments.map(({ size, mean, scatter }) => {
    const borrowed = borrowedBy(size);
    const covariance = scatter.map((sum, at) => (sum + borrowed * pooled.data[at]) / (size + borrowed));
    const white = whitener(dense(d, d, covariance));
    const logScale = mean.reduce((sum, _, a) => sum + Math.log(rowOf(white, a)[a]), 0);
    const logWeight = size > 0 ? Math.log((size + borrowed) / padded) + logScale : Number.NEGATIVE_INFINITY;
    return { mean, whitener: white, share: size / total, logWeight };
  });
  return { dimensions: d, components };
}

/** A component's soft size, mean and scatter; of the scatter only the lower triangle. */
function momentsOf({ rows, columns, data }: Dense, d: number, { memberships, pulls }: Posterior, c: number) {
  const k = memberships.columns;
  const [mean, scatter] = [new Float64Array(d), new Float64Array(d * d)];
  let size = 0;
  let totalPull = 0;
  for (let j = 0; j < rows; j++) {
    const pull = pulls.data[j * k + c];
    size += memberships.data[j * k + c];
    totalPull += pull;
    for (let a = 0; a < d; a++) mean[a] += pull * data[j * columns + a];
  }
  for (let a = 0; a < d; a++) mean[a] /= totalPull || 1;
  for (let j = 0; j < rows; j++) {
    const pull = pulls.data[j * k + c];
    for (let a = 0; pull > 1e-12 && a < d; a++) {
      const weighted = pull * (data[j * columns + a] - mean[a]);
      for (let b = 0; b <= a; b++) scatter[a * d + b] += weighted * (data[j * columns + b] - mean[b]);
    }
  }
  return { size, mean, scatter };
}
