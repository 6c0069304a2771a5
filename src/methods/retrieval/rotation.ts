import * as tf from '@tensorflow/tfjs-core';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { type Dense, dense, tabulate } from '../../math/dense.js';
import { gaussian, type Random } from '../../math/random.js';
import { toTensor } from '../../math/spline-statistics.js';
import { toDense, transposedTimes } from '../shared/factor-algebra.js';

/** The matrix with the same singular vectors and `change` applied to each singular value, and those new values. */
export function mapSingularValues({ rows, columns, data }: Dense, change: (value: number) => number) {
  const svd = new SingularValueDecomposition(Matrix.from1DArray(rows, columns, data), { autoTranspose: true });
  const values = svd.diagonal.map(change);
  const changed = svd.leftSingularVectors.mulRowVector(values).mmul(svd.rightSingularVectors.transpose());
  return { matrix: dense(rows, columns, changed.to1DArray()), values };
}

/** Orthonormal rows, so there must be no more of them than columns. */
export function randomRotation(rows: number, columns: number, random: Random): Dense {
  const draws = tabulate(rows, columns, () => gaussian(random));
  return mapSingularValues(draws, () => 1).matrix;
}

/** Entries of -1 and 1; zero counts as negative. */
export const signsOf = (values: tf.Tensor2D) => tf.sub<tf.Tensor2D>(tf.mul(tf.step(values), 2), 1);

/** The `R` with orthonormal rows that minimizes `|codes - points R|` (orthogonal Procrustes). Call it in `tf.tidy`. */
export function rotationOnto(points: tf.Tensor2D, codes: tf.Tensor2D): tf.Tensor2D {
  return toTensor(mapSingularValues(toDense(transposedTimes(points, codes)), () => 1).matrix);
}
