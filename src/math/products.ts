import * as tf from '@tensorflow/tfjs-core';

/** Below this many multiplications per slice, the extra ops of slicing cost more than they save. */
const WORTH_SLICING = 50_000;

/** A matrix product per slice of the leading axis. WASM has a fast kernel for single matrices only, about 10x faster. */
export function batchedProduct(a: tf.Tensor3D, b: tf.Tensor3D): tf.Tensor3D {
  if (tf.getBackend() !== 'wasm' || a.shape[1] * a.shape[2] * b.shape[2] < WORTH_SLICING) return tf.matMul(a, b);
  return tf.tidy(() => {
    const slice = (tensor: tf.Tensor3D, at: number) => tf.slice(tensor, [at, 0, 0], [1, -1, -1]);
    return tf.concat(Array.from({ length: a.shape[0] }, (_, at) => tf.matMul<tf.Tensor3D>(slice(a, at), slice(b, at))));
  });
}
