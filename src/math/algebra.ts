import { type Dense, dense, rowOf } from './dense.js';

// Float64 arithmetic on vectors, and on matrices by entry, row or column. Nothing here changes its arguments.

/** Floors a denominator. For data of about unit size, it matters only in place of zero. */
export const FLOOR = 1e-12;

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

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
export function plus({ rows, columns, data }: Dense, b: Dense, factor = 1): Dense {
  const sums = new Float64Array(data.length);
  for (let at = 0; at < data.length; at++) sums[at] = data[at] + factor * b.data[at];
  return { rows, columns, data: sums };
}

export const scaled = (a: Dense, factor: number) => mapEntries(a, (value) => factor * value);

/** `diag(factors) a` */
export function scaleRows({ rows, columns, data }: Dense, factors: ArrayLike<number>): Dense {
  const result = dense(rows, columns);
  for (let i = 0, at = 0; i < rows; i++)
    for (let c = 0; c < columns; c++, at++) result.data[at] = factors[i] * data[at];
  return result;
}

/** `a diag(factors)` */
export const scaleColumns = (a: Dense, factors: ArrayLike<number>) =>
  mapEntries(a, (value, at) => value * factors[at % a.columns]);

/** `a + ridge I`, for a square `a`. */
export const withRidge = (a: Dense, ridge: number) =>
  mapEntries(a, (value, at) => (at % (a.columns + 1) === 0 ? value + ridge : value));

export function columnMeans({ rows, columns, data }: Dense): Float64Array {
  const means = new Float64Array(columns);
  for (let at = 0; at < data.length; at++) means[at % columns] += data[at];
  return means.map((sum) => sum / rows);
}

/** The inner product of each row of `a` with the same row of `b`. */
export function rowProducts({ rows, columns, data }: Dense, b: Dense): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) for (let c = 0; c < columns; c++, at++) sums[i] += data[at] * b.data[at];
  return sums;
}

export const rowLengths = (a: Dense) => rowProducts(a, a).map(Math.sqrt);

/** A row of zeros stays one. */
export function unitRows(a: Dense): Dense {
  const factors = rowLengths(a).map((length) => 1 / Math.max(FLOOR, length));
  return scaleRows(a, factors);
}

/** Each row becomes `exp(sharpness x)`, scaled to sum to 1. */
export function softmaxRows(scores: Dense, sharpness: number): Dense {
  const shares = dense(scores.rows, scores.columns, scores.data);
  for (let i = 0; i < scores.rows; i++) {
    const row = rowOf(shares, i);
    let top = -Infinity;
    for (const score of row) top = Math.max(top, score);
    for (let c = 0; c < row.length; c++) row[c] = Math.exp(sharpness * (row[c] - top));
    const sum = total(row);
    for (let c = 0; c < row.length; c++) row[c] /= sum;
  }
  return shares;
}
