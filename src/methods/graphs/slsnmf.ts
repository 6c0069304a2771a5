import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import { gaussianKernel } from '../../math/kernels.js';
import { median } from '../../math/median.js';
import { localScales, nearestNeighbours } from '../../math/neighbours.js';
import { toTensor } from '../../math/spline-statistics.js';
import { descend, multiply, TINY } from '../shared/descend.js';
import { asMemberships } from '../shared/read-out.js';
import type { SlsnmfParams } from './params.js';
import { graphMethod, type Solution } from './search.js';

/*
 * Similarity-learning symmetric NMF (Yan et al. 2019). Given a kernel K, find S >= 0 (stations x stations) and V >= 0
 * (stations x clusters) that minimize
 *
 *     ||(S + S^T)/2 - V V^T||^2 + tr(K - 2 K S + S^T K S) + alpha ||S||^2 + beta sum(S).
 */

/** `KS` is the one cubic product, which the objective and the next update share. */
type Factors = Record<'K' | 'S' | 'KS' | 'V', tf.Tensor2D>;

/** Smaller entries are lifted to this: subnormal floats are a hundred times slower to multiply. */
const FLOOR = 1e-15;

export const slsnmf = graphMethod<SlsnmfParams>((points, { params, pause }) => {
  const width = median(localScales(nearestNeighbours(points, params.neighbours)));
  const kernel = gaussianKernel(points, points, width);

  async function solve(start: Dense, iterations: number): Promise<Solution> {
    const { tensors, objectives, converged } = await descend(
      startFactors(kernel, start, params),
      (factors) => iterate(factors, params),
      { params: { ...params, iterations }, pause },
    );
    const V = dense(start.rows, start.columns, tensors.V.dataSync());
    tf.dispose(tensors);
    return { memberships: asMemberships(V), objectives, converged };
  }
  return { solve };
});

/** S starts where a large alpha would put it, and V at the scale where V V^T has the same sum. */
export function startFactors(kernel: Dense, start: Dense, { alpha }: SlsnmfParams): Factors {
  return tf.tidy(() => {
    const K = tf.maximum<tf.Tensor2D>(toTensor(kernel), FLOOR);
    const S = tf.div<tf.Tensor2D>(tf.add(K, 0.01), tf.add(tf.mean(tf.sum(K, 1)), 1 + alpha));
    const V = toTensor(start);
    const scale = tf.sqrt(tf.div(tf.sum(S), tf.sum(tf.square(tf.sum(V, 0)))));
    return { K, S, KS: tf.matMul<tf.Tensor2D>(K, S), V: tf.mul<tf.Tensor2D>(V, scale) };
  });
}

export function iterate(factors: Factors, params: SlsnmfParams): { tensors: Factors; objective: tf.Tensor } {
  const { K } = factors;
  const St = tf.transpose(factors.S);
  const V = updateV(factors, St);
  const VVt = tf.matMul(V, tf.transpose(V));
  const S = updateS(factors, St, VVt, params);
  const KS = tf.matMul<tf.Tensor2D>(K, S);
  const misfit = tf.squaredDifference(tf.mul(tf.add(S, tf.transpose(S)), 0.5), VVt);
  const perWeight = tf.add(tf.add(tf.sub(KS, tf.mul(K, 2)), tf.mul(S, params.alpha)), params.beta);
  // A Gaussian kernel's trace is the number of stations.
  return { tensors: { K, S, KS, V }, objective: tf.add(tf.sum(tf.add(misfit, tf.mul(S, perWeight))), K.shape[0]) };
}

/** V <- V * ((S + S^T) V / (2 V V^T V))^(1/4) */
function updateV({ S, V }: Factors, St: tf.Tensor2D): tf.Tensor2D {
  const fitted = tf.mul(tf.matMul(V, tf.matMul(tf.transpose(V), V)), 2);
  const ratio = tf.div(tf.matMul(tf.add(S, St), V), tf.add(fitted, TINY));
  return tf.maximum(tf.mul(V, tf.sqrt(tf.sqrt(ratio))), FLOOR);
}

/** S <- S * (2 V V^T + 2 K) / (S^T + (1 + 2 alpha) S + 2 K S + beta) */
function updateS({ K, S, KS }: Factors, St: tf.Tensor2D, VVt: tf.Tensor, { alpha, beta }: SlsnmfParams): tf.Tensor2D {
  const denominator = tf.add(tf.addN([St, tf.mul(S, 1 + 2 * alpha), tf.mul(KS, 2)]), beta);
  return tf.maximum(multiply(S, tf.mul(tf.add(VVt, K), 2), denominator), FLOOR);
}
