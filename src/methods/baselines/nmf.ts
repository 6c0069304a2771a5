import * as tf from '@tensorflow/tfjs-core';
import { multiply } from '../shared/descend.js';
import { sumOfSquares, times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { type FactorizationParams, factorization } from '../shared/factorization.js';

/*
 * Non-negative matrix factorization (Lee and Seung 2001) under a mask:
 *
 *     min  ||M * (Y - W V^T)||^2,   W, V >= 0
 */
export const nmf = factorization<FactorizationParams>({
  step({ W, V }, { Y, M }) {
    const fitted = () => tf.mul(M, timesTransposed(W, V));
    W = multiply(W, times(Y, V), times(fitted(), V));
    V = multiply(V, transposedTimes(Y, W), transposedTimes(fitted(), W));
    return { tensors: { W, V }, objective: sumOfSquares(tf.sub(Y, fitted())) };
  },
});
