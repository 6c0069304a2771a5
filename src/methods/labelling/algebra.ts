import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { crossProduct, whitener } from '../adaptive/linear.js';

// Float64 algebra for the label-aware methods, whose steps are mostly solves that tfjs lacks. Stations are rows.

export { crossProduct, product, transposed, whitener } from '../adaptive/linear.js';

/** Floors a denominator. Points have a mean squared length near 1, so it matters only in place of zero. */
export const FLOOR = 1e-12;

const MAX_SWEEPS = 100;
const SETTLED = 1e-6;

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export const total = (values: readonly number[] | Float64Array) => [...values].reduce((sum, value) => sum + value, 0);

export const squaredNorm = ({ data }: Dense) => dot(data, data);

export const asRow = (vector: ArrayLike<number>) => dense(1, vector.length, vector);

export const asColumn = (vector: ArrayLike<number>) => dense(vector.length, 1, vector);

/** `entry` is given each value with its place in row-major order. */
export function mapEntries({ rows, columns, data }: Dense, entry: (value: number, at: number) => number): Dense {
  const mapped = new Float64Array(data.length);
  for (let at = 0; at < data.length; at++) mapped[at] = entry(data[at], at);
  return { rows, columns, data: mapped };
}

/** `a + factor b` */
export const plus = (a: Dense, b: Dense, factor = 1) => mapEntries(a, (value, at) => value + factor * b.data[at]);

export const scaled = (a: Dense, factor: number) => mapEntries(a, (value) => factor * value);

/** `a + ridge I`, for a square `a`. */
export const withRidge = (a: Dense, ridge: number) =>
  mapEntries(a, (value, at) => (at % (a.columns + 1) === 0 ? value + ridge : value));

/** Of a positive definite matrix. */
export function inverse(matrix: Dense): Dense {
  const root = whitener(matrix);
  return crossProduct(root, root);
}

export function columnMeans({ rows, columns, data }: Dense): Float64Array {
  const means = new Float64Array(columns);
  for (let at = 0; at < data.length; at++) means[at % columns] += data[at] / rows;
  return means;
}

export function rowLengths(matrix: Dense): Float64Array {
  return new Float64Array(matrix.rows).map((_, i) => Math.sqrt(dot(rowOf(matrix, i), rowOf(matrix, i))));
}

export function unitRows(matrix: Dense): Dense {
  const lengths = rowLengths(matrix);
  return mapEntries(matrix, (value, at) => value / Math.max(FLOOR, lengths[Math.floor(at / matrix.columns)]));
}

/** Each row becomes `exp(sharpness x)`, scaled to sum to 1. */
export function softmaxRows(scores: Dense, sharpness: number): Dense {
  const shares = dense(scores.rows, scores.columns);
  for (let i = 0; i < scores.rows; i++) {
    const top = Math.max(...rowOf(scores, i));
    const weights = rowOf(scores, i).map((score) => Math.exp(sharpness * (score - top)));
    const sum = total(weights);
    rowOf(shares, i).set(weights.map((weight) => weight / sum));
  }
  return shares;
}

/** The same distances, with every column starting at zero: what a non-negative model needs, less the common part. */
export function nonNegative({ rows, columns, data }: Dense): Dense {
  const least = new Float64Array(columns).fill(Infinity);
  for (let at = 0; at < data.length; at++) least[at % columns] = Math.min(least[at % columns], data[at]);
  return tabulate(rows, columns, (i, c) => data[i * columns + c] - least[c]);
}

/**
 * Non-negative least squares by coordinate descent, which never raises the loss of `start`. Row i of the result is the
 * `h >= 0` nearest to `x_i ~ h G`, given `gram = G G^T` and row i of `targets = X G^T`.
 */
export function nnls(gram: Dense, targets: Dense, start?: Dense, sweeps = MAX_SWEEPS): Dense {
  const { rows, columns: k } = targets;
  const codes = dense(rows, k, start?.data);
  const [h, g] = [codes.data, gram.data];
  for (let first = 0; first < h.length; first += k) {
    for (let sweep = 0, moved = Infinity; sweep < sweeps && moved > SETTLED; sweep++) {
      moved = 0;
      for (let a = 0; a < k; a++) {
        let slope = targets.data[first + a];
        for (let b = 0; b < k; b++) slope -= g[a * k + b] * h[first + b];
        const step = Math.max(-h[first + a], slope / Math.max(FLOOR, g[a * k + a]));
        h[first + a] += step;
        moved = Math.max(moved, Math.abs(step));
      }
    }
  }
  return codes;
}
