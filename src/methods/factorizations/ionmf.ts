import * as tf from '@tensorflow/tfjs-core';
import { sumOfSquares, times, transposedTimes } from '../shared/factor-algebra.js';
import { type Factors, factorization, type Rules } from '../shared/factorization.js';
import { curveCoordinates } from '../shared/read-out.js';
import type { Stack } from '../shared/stack.js';
import type { IonmfParams } from './params.js';
import { fitted, multiplyDamped, residuals } from './steps.js';

/*
 * Integrative orthogonal NMF (Stražar 2018, chapter 3). Each view q, of m_q bins, has curves of its own, and the n
 * stations have one set of loadings:
 *
 *     min  sum_q  ||M_q * (Y_q - W_q V^T)||^2 / (m_q n) + alpha ||W_q^T W_q / m_q - I||^2,   W_q, V >= 0
 *
 * The divisors give every view a norm of about 1, so that alpha means the same at any size.
 */

/** Each view's curves W_q, with W_q^T W_q / m_q. */
function byView(W: tf.Tensor2D, { views }: Stack) {
  return views.map(({ firstRow, grid }) => {
    const curves = tf.slice(W, [firstRow, 0], [grid.length, -1]);
    return { curves, gram: tf.div(transposedTimes(curves, curves), grid.length) };
  });
}

export const ionmfRules: Rules<IonmfParams, { binWeights: tf.Tensor2D; identity: tf.Tensor }, Factors> = {
  rank: ({ params, clusters }) => params.rank ?? clusters,
  prepare({ stack, params, clusters }) {
    const weights = stack.views.flatMap(({ grid }) => Array.from(grid, () => 1 / grid.length));
    return { binWeights: tf.tensor2d(weights, [stack.bins, 1]), identity: tf.eye(params.rank ?? clusters) };
  },
  begin({ W, V }) {
    const size = tf.sqrt(tf.add(tf.mean(tf.square(W), 0, true), 1e-12));
    return { W: tf.div(W, size), V: tf.mul(V, size) };
  },
  step({ W, V }, { Y, M, stack, binWeights, identity, params: { alpha } }) {
    const n = V.shape[0];
    const weighted = tf.mul(W, binWeights);
    V = multiplyDamped(V, transposedTimes(Y, weighted), transposedTimes(fitted({ W, V }, M), weighted), 1 / 2);

    // Equation 3.3 has alpha for 2 alpha in the numerator, and so aims at I / 2.
    const overlaps = tf.concat(byView(W, stack).map(({ curves, gram }) => times(curves, gram)));
    const numerator = tf.add(times(Y, V), tf.mul(W, 2 * alpha * n));
    const denominator = tf.add(times(fitted({ W, V }, M), V), tf.mul(overlaps, 2 * alpha * n));
    W = multiplyDamped(W, numerator, denominator, 1 / 2);

    const error = tf.sum(tf.mul(tf.square(residuals({ W, V }, { Y, M })), binWeights));
    const penalty = sumOfSquares(tf.concat(byView(W, stack).map(({ gram }) => tf.sub(gram, identity))));
    return { tensors: { W, V }, objective: tf.add(tf.div(error, n), tf.mul(penalty, alpha)) };
  },
  // Spare curves split a type's loadings at will, so stations are compared by their fitted curves.
  read: ({ W, V }) => ({ features: curveCoordinates(W, V) }),
};

export const ionmf = factorization(ionmfRules);
