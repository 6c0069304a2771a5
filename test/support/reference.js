// Plain float64 loops over nested arrays, which the tensor kernels are held to.
import { expect } from 'vitest';

export const matrix = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const nested = ({ rows, columns, data }) => matrix(rows, columns, (i, j) => data[i * columns + j]);
export const transpose = (A) => matrix(A[0].length, A.length, (i, j) => A[j][i]);
export const sum = (values) => values.flat(Infinity).reduce((total, value) => total + value, 0);
export const zip = (combine, ...all) =>
  matrix(all[0].length, all[0][0].length, (i, j) => combine(...all.map((A) => A[i][j]), i, j));
export const product = (...factors) =>
  factors.reduce((A, B) => matrix(A.length, B[0].length, (i, j) => sum(A[i].map((value, c) => value * B[c][j]))));

/** Within `tolerance` of the largest expected entry. */
export function expectNear(actual, expected, tolerance = 1e-4) {
  const [got, wanted] = [actual, expected].map((values) => [values].flat(Infinity));
  expect(got).toHaveLength(wanted.length);
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  expect(largest(got.map((value, at) => value - wanted[at]))).toBeLessThanOrEqual(tolerance * largest(wanted));
}
