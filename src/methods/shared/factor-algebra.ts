import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';

// The steps that factorizations share. Call them inside `tf.tidy`. Products transpose their narrow operand first,
// which on WASM is ten times faster than matMul's transpose flags.

/** A B */
export const times = (A: tf.Tensor, B: tf.Tensor) => tf.matMul<tf.Tensor2D>(A, B);

/** A B^T, for a narrow B; for instance the model W V^T. */
export const timesTransposed = (A: tf.Tensor, B: tf.Tensor) => times(A, tf.transpose(B));

/** A^T B, for a narrow B; for instance Y^T W or V^T V. */
export const transposedTimes = (A: tf.Tensor, B: tf.Tensor) => tf.transpose(times(tf.transpose(B), A));

export const sumOfSquares = (A: tf.Tensor) => tf.sum(tf.square(A));

/** 1 x columns, never zero. */
export const columnNorms = (A: tf.Tensor) => tf.sqrt(tf.add<tf.Tensor2D>(tf.sum(tf.square(A), 0, true), 1e-20));

/** The data with each gap taken from `model`, for rules that know no mask. */
export function completed({ Y, M }: { Y: tf.Tensor2D; M: tf.Tensor2D }, model: tf.Tensor): tf.Tensor2D {
  return tf.add(Y, tf.sub(model, tf.mul(M, model)));
}

export function toDense(matrix: tf.Tensor2D): Dense {
  return dense(...matrix.shape, matrix.dataSync());
}
