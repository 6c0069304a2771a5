import * as tf from '@tensorflow/tfjs-core';
import { multiply, TINY } from '../shared/descend.js';
import { columnNorms, times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import type { Factors } from '../shared/factorization.js';

// Steps that several of these methods take. Call them inside `tf.tidy`.

/** Bins x stations. `M` may hold any non-negative weights, if `Y` has been multiplied by them. */
export type Masked = { Y: tf.Tensor2D; M: tf.Tensor2D };

/** M * (W V^T) */
export const fitted = ({ W, V }: Factors, M: tf.Tensor2D) => tf.mul<tf.Tensor2D>(M, timesTransposed(W, V));

/** M * (W V^T - Y), for a mask of zeros and ones. */
export const residuals = (factors: Factors, { Y, M }: Masked) => tf.sub<tf.Tensor2D>(fitted(factors, M), Y);

/** Lee and Seung's update of W. */
export function nextCurves({ W, V }: Factors, { Y, M }: Masked): tf.Tensor2D {
  return multiply(W, times(Y, V), times(fitted({ W, V }, M), V));
}

/** Lee and Seung's update of V. */
export function nextLoadings({ W, V }: Factors, { Y, M }: Masked): tf.Tensor2D {
  return multiply(V, transposedTimes(Y, W), transposedTimes(fitted({ W, V }, M), W));
}

/** The damped multiplicative update `factor * (numerator / denominator)^power`. */
export function multiplyDamped(factor: tf.Tensor2D, numerator: tf.Tensor, denominator: tf.Tensor, power: number) {
  return tf.mul<tf.Tensor2D>(factor, tf.pow(tf.div(numerator, tf.add(denominator, TINY)), power));
}

export const unitColumns = (A: tf.Tensor2D) => tf.div<tf.Tensor2D>(A, columnNorms(A));

/** The same product, with columns of length 1 in W. */
export const withUnitCurves = ({ W, V }: Factors): Factors => ({ W: unitColumns(W), V: tf.mul(V, columnNorms(W)) });

/** The same product, with columns of length 1 in V. */
export const withUnitLoadings = ({ W, V }: Factors): Factors => ({ W: tf.mul(W, columnNorms(V)), V: unitColumns(V) });
