import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import { graphTensor } from '../../math/graph.js';
import { toTensor } from '../../math/spline-statistics.js';
import { descend, multiply } from '../shared/descend.js';
import { asMemberships } from '../shared/read-out.js';
import type { TaperKnmfParams } from './params.js';
import { graphMethod, type Solution } from './search.js';
import { peerCounts, taperedKernel } from './taper.js';

/*
 * NMF of a tapered kernel K >= 0 (Shen 2014, chapter 6): minimize ||K - W V^T||^2 over W, V >= 0, both stations x
 * clusters, by the rules of Lee and Seung. K is symmetric, so both factors have the same rule.
 */

type Factors = Record<'K' | 'W' | 'V', tf.Tensor2D>;

/** Smaller entries are lifted to this: subnormal floats are a hundred times slower to multiply. */
const FLOOR = 1e-15;

export const taperKnmf = graphMethod<TaperKnmfParams>((points, context, { stations }) => {
  const kernel = taperedKernel(points, stations, context);
  const squares = kernel.weights.reduce((sum, entry) => sum + entry * entry, 0);

  async function solve(start: Dense, iterations: number): Promise<Solution> {
    const { tensors, objectives, converged } = await descend(
      { K: graphTensor(kernel), W: toTensor(start), V: toTensor(start) },
      (factors) => iterate(factors, squares),
      { params: { ...context.params, iterations }, pause: context.pause },
    );
    // A factor's scale may lie in W or in V; loadings compare only once W's columns have the same length.
    const loadings = tf.tidy(() => tf.mul(tensors.V, tf.sqrt(tf.sum(tf.square(tensors.W), 0))).dataSync());
    tf.dispose(tensors);
    const memberships = asMemberships(dense(start.rows, start.columns, loadings));
    return { memberships, objectives, converged, details: { peers: peerCounts(kernel) } };
  }
  return { solve };
});

/** W <- W * (K V) / (W V^T V), then V <- V * (K W) / (V W^T W). */
function iterate({ K, ...before }: Factors, squares: number): { tensors: Factors; objective: tf.Tensor } {
  const gram = (factor: tf.Tensor2D) => tf.matMul(tf.transpose(factor), factor);
  const update = (factor: tf.Tensor2D, target: tf.Tensor, otherGram: tf.Tensor) =>
    tf.maximum<tf.Tensor2D>(multiply(factor, target, tf.matMul(factor, otherGram)), FLOOR);

  const W = update(before.W, tf.matMul(K, before.V), gram(before.V));
  const [KW, WtW] = [tf.matMul(K, W), gram(W)];
  const V = update(before.V, KW, WtW);
  const objective = tf.relu(tf.add(tf.sum(tf.mul(V, tf.sub(tf.matMul(V, WtW), tf.mul(KW, 2)))), squares));
  return { tensors: { K, W, V }, objective };
}
