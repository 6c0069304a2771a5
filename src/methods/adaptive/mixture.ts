import { type Dense, dense, rowOf, squaredDistance, tabulate } from '../../math/dense.js';
import { whitener } from '../../math/linear.js';

/** Degrees of freedom of the components. Heavy tails keep a stray station from stretching its cluster. */
const FREEDOM = 30;

/** Per station, in log-likelihood. */
const TOLERANCE = 1e-4;

interface Component {
  readonly mean: Float64Array;
  /** Takes offsets from the mean to unit variance: a lower triangular matrix or, for a sphere, a factor. */
  readonly whitener: Dense | number;
  readonly share: number;
  /** Of the share and the normalizing constant; minus infinity without members. */
  readonly logWeight: number;
}

export interface Form {
  /** The leading columns of the points that count. */
  readonly dimensions: number;
  /** Whether the components are spheres of one size and weight. Otherwise each has its own full covariance. */
  readonly isRound: boolean;
}

/** Student-t components. */
export interface Mixture extends Form {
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
  form: Form,
  start: { clusters: Int32Array; count: number; anchors?: Int32Array },
  steps: number,
): Mixture & { logLikelihood: number } {
  const indicators = tabulate(points.rows, start.count, (j, c) => (start.clusters[j] === c ? 1 : 0));
  let posterior: Posterior = { memberships: indicators, pulls: indicators, logLikelihood: Number.NEGATIVE_INFINITY };
  for (let step = 1; ; step++) {
    const mixture = maximize(points, form, posterior);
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
  const distances = components.map((component) => squaredDistances(points, component));
  const heaviest = Math.max(...components.map(({ logWeight }) => logWeight));
  const heights = Float64Array.from(components, ({ logWeight }) => Math.exp(logWeight - heaviest));
  let logLikelihood = 0;
  for (let j = 0; j < points.rows; j++) {
    const anchor = anchors ? anchors[j] : -1;
    let total = 0;
    for (let c = 0; c < k; c++) {
      const nearness = FREEDOM / (FREEDOM + distances[c][j]);
      // The floor keeps a point that is absurdly far from everything from dividing zero by zero.
      const density = heights[c] * Math.max(halfPower(nearness, FREEDOM + dimensions), 1e-150);
      shares[j * k + c] = anchor < 0 || anchor === c ? density : 0;
      weights[j * k + c] = nearness * (1 + dimensions / FREEDOM);
      total += shares[j * k + c];
    }
    for (let at = j * k; at < (j + 1) * k; at++) {
      shares[at] /= total;
      weights[at] *= shares[at];
    }
    logLikelihood += Math.log(total);
  }
  return { memberships, pulls, logLikelihood: heaviest + logLikelihood / points.rows };
}

/** `base ** (halves / 2)` by squaring, which is several times faster than a logarithm and an exponential. */
function halfPower(base: number, halves: number): number {
  let result = halves & 1 ? Math.sqrt(base) : 1;
  for (let rest = halves >> 1, square = base; rest > 0; rest >>= 1, square *= square) if (rest & 1) result *= square;
  return result;
}

function squaredDistances(points: Dense, { mean, whitener }: Component): Float64Array {
  const { rows, columns, data } = points;
  const d = mean.length;
  const distances = new Float64Array(rows);
  if (typeof whitener === 'number') {
    const centre = { rows: 1, columns: d, data: mean };
    for (let j = 0; j < rows; j++) distances[j] = whitener ** 2 * squaredDistance(points, j, centre, 0);
    return distances;
  }
  const [W, offset] = [whitener.data, new Float64Array(d)];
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

function maximize(points: Dense, form: Form, posterior: Posterior): Mixture {
  const moments = Array.from({ length: posterior.memberships.columns }, (_, c) =>
    momentsOf(points, form, posterior, c),
  );
  const total = moments.reduce((sum, { size }) => sum + size, 0);
  return { ...form, components: (form.isRound ? spheres : ellipsoids)(moments, form.dimensions, total) };
}

function spheres(moments: readonly Moments[], d: number, total: number): Component[] {
  const whitener = pooledCovariance(moments, d, total, 1).data[0] ** -0.5;
  const logWeight = d * Math.log(whitener) - Math.log(moments.length);
  return moments.map(({ size, mean }) => ({
    mean,
    whitener,
    share: size / total,
    logWeight: size > 0 ? logWeight : Number.NEGATIVE_INFINITY,
  }));
}

function ellipsoids(moments: readonly Moments[], d: number, total: number): Component[] {
  // With fewer points than it has entries it would be flat by chance, so a sphere stands in for those that are lacking.
  const roundness = Math.max(0, 1 - Math.max(0, total - moments.length) / ((d * (d + 1)) / 2));
  const pooled = pooledCovariance(moments, d, total, roundness);
  // A covariance wants two members for each of its entries, and the pooled one stands in for those that are lacking.
  // They count in a cluster's weight too, or a small one would lose its members to a large one, window by window.
  const borrowedBy = (size: number) => Math.max(1, d * (d + 1) - size);
  const padded = moments.reduce((sum, { size }) => sum + size + borrowedBy(size), 0);
  return moments.map(({ size, mean, scatter }) => {
    const borrowed = borrowedBy(size);
    const covariance = scatter.map((sum, at) => (sum + borrowed * pooled.data[at]) / (size + borrowed));
    const white = whitener(dense(d, d, covariance));
    const logScale = mean.reduce((sum, _, a) => sum + Math.log(rowOf(white, a)[a]), 0);
    const logWeight = size > 0 ? Math.log((size + borrowed) / padded) + logScale : Number.NEGATIVE_INFINITY;
    return { mean, whitener: white, share: size / total, logWeight };
  });
}

/** `roundness` is the share of it that is replaced by a sphere of the same size. */
function pooledCovariance(moments: readonly Moments[], d: number, total: number, roundness: number): Dense {
  const within = tabulate(d, d, (a, b) => moments.reduce((sum, { scatter }) => sum + scatter[a * d + b], 0) / total);
  const variance = within.data.reduce((sum, value, at) => (at % (d + 1) === 0 ? sum + value : sum), 0) / d;
  // The points have a norm of about 1 and come from float32, so a variance under 1e-10 is rounding.
  const sphere = roundness * variance + 1e-10;
  return tabulate(d, d, (a, b) => (1 - roundness) * within.data[a * d + b] + (a === b ? sphere : 0));
}

type Moments = ReturnType<typeof momentsOf>;

/** A component's soft size, mean and scatter; of the scatter only the lower triangle, or a sphere's diagonal. */
function momentsOf({ rows, columns, data }: Dense, form: Form, { memberships, pulls }: Posterior, c: number) {
  const { dimensions: d, isRound } = form;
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
      for (let b = isRound ? a : 0; b <= a; b++) scatter[a * d + b] += weighted * (data[j * columns + b] - mean[b]);
    }
  }
  return { size, mean, scatter };
}
