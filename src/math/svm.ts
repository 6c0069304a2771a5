import { type Dense, rowOf } from './dense.js';

/*
 * The soft-margin support vector machine with a free bias, for targets y_i = +-1:
 *
 *     minimize |w|^2 / 2 + sum_i C_i max(0, 1 - y_i (w . phi(x_i) + b))
 *
 * It is solved in the dual, two multipliers at a time, with the second-order choice of Fan, Chen and Lin (2005).
 */

export interface SvmOptions {
  /** `C`, for all points or for each. */
  readonly cost: number | ArrayLike<number>;
  /** The largest violation of the optimality conditions that is left, in units of the margin. */
  readonly tolerance?: number;
  /** The `duals` of an earlier solution with the same targets and costs; the kernel may have changed. */
  readonly start?: ArrayLike<number>;
}

/** The score of `x` is `sum_i duals_i k(x_i, x) + bias`. */
export interface KernelSvm {
  /** `y_i alpha_i`, with `0 <= alpha_i <= C_i`. They sum to zero. */
  readonly duals: Float64Array;
  readonly bias: number;
}

/** The score of `x` is `weights . x + bias`. */
export interface LinearSvm extends KernelSvm {
  readonly weights: Float64Array;
}

/** Bounds the time on classes that overlap under a very large cost; the answer is then feasible but not optimal. */
const MAX_STEPS_PER_POINT = 200;
/** Stands in for the zero distance between identical points. */
const LEAST_CURVATURE = 1e-12;
/** 64 MB of inner products. */
const MAX_CACHED = 2 ** 23;

/** `gram` is the points' symmetric kernel matrix. If all targets are alike, the score is that target everywhere. */
export function kernelSvm(gram: Dense, targets: ArrayLike<number>, options: SvmOptions): KernelSvm {
  const diagonal = Float64Array.from(targets, (_, i) => gram.data[i * gram.columns + i]);
  return solveDual((i) => rowOf(gram, i), diagonal, targets, options);
}

/** `points` has one row per target. Only the inner products that the solver visits are computed. */
export function linearSvm(points: Dense, targets: ArrayLike<number>, options: SvmOptions): LinearSvm {
  const { rows, columns, data } = points;
  const cache = new Map<number, Float64Array>();
  const productsWith = (i: number) => {
    if (cache.size * rows > MAX_CACHED) cache.clear();
    const products = cache.get(i) ?? linearScores({ weights: rowOf(points, i), bias: 0 }, points);
    cache.set(i, products);
    return products;
  };
  const diagonal = Float64Array.from(targets, (_, i) => rowOf(points, i).reduce((sum, x) => sum + x * x, 0));
  const { duals, bias } = solveDual(productsWith, diagonal, targets, options);
  const weights = new Float64Array(columns);
  for (let i = 0; i < rows; i++) for (let c = 0; c < columns; c++) weights[c] += duals[i] * data[i * columns + c];
  return { duals, bias, weights };
}

/** The score of each row of `points`. For a kernel machine, pass its duals as weights and kernel values as points. */
export function linearScores({ weights, bias }: Pick<LinearSvm, 'weights' | 'bias'>, points: Dense): Float64Array {
  const { rows, columns, data } = points;
  const scores = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = bias;
    for (let c = 0; c < columns; c++) sum += weights[c] * data[i * columns + c];
    scores[i] = sum;
  }
  return scores;
}

function solveDual(
  kernelRow: (i: number) => Float64Array,
  diagonal: Float64Array,
  targets: ArrayLike<number>,
  { cost, tolerance = 1e-3, start }: SvmOptions,
): KernelSvm {
  const n = targets.length;
  const signedCosts = Float64Array.from(targets, (y, i) => y * (typeof cost === 'number' ? cost : cost[i]));
  const lower = signedCosts.map((bound) => Math.min(0, bound));
  const upper = signedCosts.map((bound) => Math.max(0, bound));
  const duals = start ? Float64Array.from(start) : new Float64Array(n);
  // y_i - sum_j duals_j K_ij: the dual's gradient, and also the bias that would put point i on its margin.
  const slopes = Float64Array.from(targets);
  duals.forEach((dual, i) => {
    if (dual === 0) return;
    const row = kernelRow(i);
    for (let t = 0; t < n; t++) slopes[t] -= dual * row[t];
  });

  for (let steps = 0; ; steps++) {
    let up = -1;
    let [most, least] = [-Infinity, Infinity];
    for (let t = 0; t < n; t++) {
      if (duals[t] > lower[t] && slopes[t] < least) least = slopes[t];
      if (duals[t] < upper[t] && slopes[t] > most) {
        most = slopes[t];
        up = t;
      }
    }
    if (!(most - least > tolerance) || steps === MAX_STEPS_PER_POINT * (n + 50)) {
      const bounds = [most, least].filter(Number.isFinite);
      return { duals, bias: bounds.reduce((sum, bound) => sum + bound / bounds.length, 0) };
    }

    const upRow = kernelRow(up);
    let [down, bestGain, step] = [-1, -1, 0];
    for (let t = 0; t < n; t++) {
      const gap = most - slopes[t];
      if (duals[t] <= lower[t] || !(gap > 0)) continue;
      const free = gap / Math.max(diagonal[up] + diagonal[t] - 2 * upRow[t], LEAST_CURVATURE);
      if (gap * free <= bestGain) continue;
      bestGain = gap * free;
      step = free;
      down = t;
    }

    const [headroom, footroom] = [upper[up] - duals[up], duals[down] - lower[down]];
    step = Math.min(step, headroom, footroom);
    // A multiplier that reaches its bound must equal it exactly, or rounding would leave it looking free.
    duals[up] = step === headroom ? upper[up] : duals[up] + step;
    duals[down] = step === footroom ? lower[down] : duals[down] - step;
    const downRow = kernelRow(down);
    for (let t = 0; t < n; t++) slopes[t] -= step * (upRow[t] - downRow[t]);
  }
}
