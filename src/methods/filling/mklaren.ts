import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { IncompleteCholesky, type Kernel } from './incomplete-cholesky.js';

/*
 * Multiple kernel learning by least-angle regression (Stražar 2018, chapter 6): ridge regression on a few incomplete
 * Cholesky columns, each chosen from whichever kernel and pivot the least-angle path meets next.
 *
 * Vectors run over all points, those with a target first. Means and inner products take only those.
 */

export interface MklarenOptions {
  readonly rank: number;
  readonly lookAhead: number;
  readonly ridge: number;
}

export interface Regression {
  /** At every point. */
  readonly fitted: Float64Array;
  /** The columns, in the order in which they were chosen. */
  readonly chosen: readonly { kernel: number; pivot: number }[];
}

/** Where the path stands: its residual e, its direction u, and every chosen column's correlations C and A with those. */
interface Path {
  readonly e: Float64Array;
  readonly u: Float64Array;
  readonly C: number;
  readonly A: number;
}

/** Keeps H^T H definite when two kernels offer the same column. */
const LEAST_RIDGE = 1e-9;

/** Regresses `targets`, which belong to the first of `size` points, on the `kernels`. */
export function mklaren(
  kernels: readonly Kernel[],
  targets: Float64Array,
  size: number,
  { rank, lookAhead, ridge }: MklarenOptions,
): Regression {
  const n = targets.length;
  const y = centred(targets, n);
  const factors = kernels.map((kernel) => new IncompleteCholesky(kernel, size, n));
  const sketches = factors.map((factor) => sketchOf(factor, n, lookAhead));
  const H: Float64Array[] = [];
  const gram = new Matrix(rank, rank);
  const chosen: { kernel: number; pivot: number }[] = [];
  /** H (H^T H + ridge I)^-1 b */
  const combine = (b: number[]) => {
    const system = new CholeskyDecomposition(gram.subMatrix(0, H.length - 1, 0, H.length - 1));
    const weights = system.solve(Matrix.columnVector(b)).to1DArray();
    return { weights, vector: weightedSum(H, weights, size) };
  };

  let path: Path = { e: y, u: new Float64Array(n), C: Infinity, A: 0 };
  while (H.length < rank) {
    const next = nextPivot(sketches, path);
    if (!next) break;
    const g = centred(factors[next.kernel].add(next.pivot), n);
    sketches[next.kernel] = sketchOf(factors[next.kernel], n, lookAhead);
    const length = Math.sqrt(dot(g, g, n));
    if (length === 0) continue;

    // The exact column may be better correlated than its sketch promised; then it joins without a step.
    const [c, a] = [dot(g, path.e, n) / length, dot(g, path.u, n) / length];
    const gamma = H.length > 0 && Math.abs(c) < path.C ? stepUntilEqual(path, c, a) : 0;
    const { u } = path;
    const e = path.e.map((residual, i) => residual - gamma * u[i]);
    const h = g.map((entry) => entry / (c - gamma * a < 0 ? -length : length));
    const C = H.length > 0 ? path.C - gamma * path.A : Math.abs(c);
    const last = H.push(h) - 1;
    for (const [t, other] of H.entries()) gram.set(t, last, dot(h, other, n)).set(last, t, gram.get(t, last));
    gram.set(last, last, 1 + Math.max(ridge, LEAST_RIDGE));
    chosen.push(next);

    const bisector = combine(H.map(() => 1));
    const A = 1 / Math.sqrt(bisector.weights.reduce((sum, weight) => sum + weight, 0));
    path = { e, u: bisector.vector.map((entry) => A * entry), C, A };
  }
  // The closing step. Solved afresh, since sketches can lead the path astray from equal angles.
  const f = H.length > 0 ? combine(H.map((h) => dot(h, y, n))).vector : new Float64Array(size);
  return { fitted: f.map((value) => value + targets[0] - y[0]), chosen };
}

/** The step along u after which a column with correlations c and a is as correlated as the chosen ones (Eq. 6.5). */
function stepUntilEqual({ C, A }: Path, c: number, a: number): number {
  const [rising, falling] = [(C - c) / (A - a), (C + c) / (A + a)];
  return Math.min(rising > 0 ? rising : Infinity, falling > 0 ? falling : Infinity, C / A);
}

/** Pivot i's column is about L L(i, :)^T, where L holds the look-ahead columns (Eq. 6.6). */
interface Sketch {
  readonly L: readonly Float64Array[];
  readonly centredL: readonly Float64Array[];
  /** Per pivot, the length of that column once centred; zero if it cannot be a pivot. */
  readonly lengths: Float64Array;
}

function sketchOf(factor: IncompleteCholesky, n: number, lookAhead: number): Sketch {
  const L = factor.lookAhead(lookAhead);
  const centredL = L.map((column) => centred(column, n));
  const squares = new Float64Array(n);
  for (const [s, left] of L.entries()) {
    for (let t = 0; t <= s; t++) {
      const product = (s === t ? 1 : 2) * dot(centredL[s], centredL[t], n);
      for (let i = 0; i < n; i++) squares[i] += product * left[i] * L[t][i];
    }
  }
  return {
    L,
    centredL,
    lengths: squares.map((square, i) => (square > 0 && factor.canPivot(i) ? Math.sqrt(square) : 0)),
  };
}

/** The candidate that the path meets first. One that it has already passed, as all at the start, goes by correlation. */
function nextPivot(sketches: readonly Sketch[], path: Path): { kernel: number; pivot: number } | undefined {
  let best: { kernel: number; pivot: number } | undefined;
  let least = Infinity;
  for (const [kernel, { L, centredL, lengths }] of sketches.entries()) {
    const n = lengths.length;
    const [withE, withU] = [path.e, path.u].map((vector) =>
      weightedSum(
        L,
        centredL.map((column) => dot(column, vector, n)),
        n,
      ),
    );
    for (let pivot = 0; pivot < n; pivot++) {
      if (lengths[pivot] === 0) continue;
      const [c, a] = [withE[pivot] / lengths[pivot], withU[pivot] / lengths[pivot]];
      const gamma = path.A === 0 || Math.abs(c) >= path.C ? -Math.abs(c) : stepUntilEqual(path, c, a);
      if (gamma < least) [least, best] = [gamma, { kernel, pivot }];
    }
  }
  return best;
}

function dot(a: Float64Array, b: Float64Array, n: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

function centred(vector: Float64Array, n: number): Float64Array {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += vector[i];
  const result = vector.slice();
  for (let i = 0; i < result.length; i++) result[i] -= sum / n;
  return result;
}

function weightedSum(vectors: readonly Float64Array[], weights: readonly number[], size: number): Float64Array {
  const sum = new Float64Array(size);
  for (const [t, vector] of vectors.entries()) for (let i = 0; i < size; i++) sum[i] += weights[t] * vector[i];
  return sum;
}
