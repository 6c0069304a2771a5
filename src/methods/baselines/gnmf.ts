import * as tf from '@tensorflow/tfjs-core';
import { multiply } from '../shared/descend.js';
import { sumOfSquares, times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { factorization } from '../shared/factorization.js';
import { neighbourSums, peerGraph, roughness, type Smoothness, smoothnessOn } from '../shared/smoothness.js';
import type { GnmfParams } from './params.js';

/*
 * Graph-regularized NMF (Cai, He, Han and Huang 2011) under a mask, with L = D - A for a neighbour graph A:
 *
 *     min  ||M * (Y - W V^T)||^2  +  l tr(V^T L V),   W, V >= 0
 *
 * l is `lambda` times the number of bins, so that `lambda` means the same for any length of window.
 */
export const gnmf = factorization<GnmfParams, { peers: Smoothness }>({
  prepare: ({ frame, params }) => ({ peers: smoothnessOn(peerGraph(frame, params)) }),

  step({ W, V }, { Y, M, peers, stack, params }) {
    const l = params.lambda * stack.bins;
    const fitted = () => tf.mul(M, timesTransposed(W, V));
    W = multiply(W, times(Y, V), times(fitted(), V));
    V = multiply(
      V,
      tf.add(transposedTimes(Y, W), tf.mul(neighbourSums(peers, V), l)),
      tf.add(transposedTimes(fitted(), W), tf.mul(tf.mul(peers.degrees, V), l)),
    );
    const objective = tf.add(sumOfSquares(tf.sub(Y, fitted())), tf.mul(roughness(peers, V), l));
    return { tensors: { W, V }, objective };
  },
});
