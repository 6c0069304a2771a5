import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import { transposed } from '../../math/linear.js';
import type { Columns } from './table.js';

/*
 * Z, known and unknown are rows x stations; Vt is factors x stations. Operands are kept in the layout in which they are
 * multiplied, because a product with a transpose flag is ten times slower on WASM.
 */

/** Stations that are worked on between two pauses. */
export const BATCH_SIZE = 2048;

/** A scaled view has a norm of about 1. This limit keeps a sensor that reads 1e30 within float32. */
export const LARGEST_VALUE = 100;

/** `known` without units, and `unknown`. */
export function tensorsOf({ shape, scales, known, unknown }: Columns): [tf.Tensor2D, tf.Tensor2D] {
  return tf.tidy(() => {
    const scaled = tf.mul<tf.Tensor2D>(tf.tensor2d(known, shape), tf.tensor2d(scales, [shape[0], 1]));
    return [tf.clipByValue(scaled, -LARGEST_VALUE, LARGEST_VALUE), tf.tensor2d(unknown, shape)];
  });
}

/** `Z T V` (rows x factors) and `V^T T V`, with the stations' trust `t` (1 x stations) on the diagonal of `T`. */
export function moments(Z: tf.Tensor2D, Vt: tf.Tensor2D, t: tf.Tensor2D): { cross: Dense; gram: Dense } {
  const tensors = tf.tidy(() => {
    const trusted = tf.transpose(tf.mul(Vt, t));
    return [tf.matMul<tf.Tensor2D>(Z, trusted), tf.matMul<tf.Tensor2D>(Vt, trusted)];
  });
  const [cross, gram] = tensors.map(read);
  return { cross, gram };
}

/** `W * C + (1 - W) * (curves V^T)`. */
export function complete(known: tf.Tensor2D, unknown: tf.Tensor2D, curves: Dense, Vt: tf.Tensor2D): tf.Tensor2D {
  return tf.tidy(() => tf.add(known, tf.mul(unknown, tf.matMul(tensorOf(curves), Vt))));
}

/** `U^T Z`. */
export function scoresOn(U: Dense, Z: tf.Tensor2D): tf.Tensor2D {
  return tf.tidy(() => tf.matMul(tensorOf(transposed(U)), Z));
}

/** Per station `|z|^2 - |v|^2`, which is its squared residual because `U` is orthonormal. */
export function misfitOf(Z: tf.Tensor2D, Vt: tf.Tensor2D): Float64Array {
  return read(tf.tidy(() => tf.relu(tf.sub<tf.Tensor2D>(squaredNorms(Z), squaredNorms(Vt))))).data;
}

/** Of each column. A product with ones sums them without the transpose that `tf.sum` would make. */
export function squaredNorms(matrix: tf.Tensor2D): tf.Tensor2D {
  return tf.tidy(() => tf.matMul(tf.ones([1, matrix.shape[0]]), tf.mul(matrix, matrix)));
}

/** `a b`, for an `a` with a row per station. */
export function tallProduct(a: Dense, b: Dense): Dense {
  return read(tf.tidy(() => tf.matMul<tf.Tensor2D>(tensorOf(a), tensorOf(b))));
}

/** `X X^T`. */
export function innerProducts(points: Dense): Dense {
  return read(
    tf.tidy(() => {
      const X = tensorOf(points);
      return tf.matMul<tf.Tensor2D>(X, tf.transpose(X));
    }),
  );
}

export const tensorOf = ({ rows, columns, data }: Dense) => tf.tensor2d(new Float32Array(data), [rows, columns]);

/** Copies a tensor's values and frees it. */
export function read(tensor: tf.Tensor2D): Dense {
  const matrix = dense(...tensor.shape, tensor.dataSync());
  tensor.dispose();
  return matrix;
}
