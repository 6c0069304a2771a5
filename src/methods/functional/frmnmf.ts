import * as tf from '@tensorflow/tfjs-core';
import { multiply, TINY } from '../shared/descend.js';
import { times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { type Factors, factorization } from '../shared/factorization.js';
import { neighbourSums, peerGraph, roughness, type Smoothness, smoothnessOn } from '../shared/smoothness.js';
import type { FrmnmfParams } from './params.js';
import { basesOf, blockDiagonal } from './stacked-basis.js';

/*
 * Functional robust manifold NMF (Zhao 2024, chapter 4), with L = D - A for a neighbour graph A:
 *
 *     min  ||M * (Y - Phi U V^T)||_{2,1} / sqrt(m)  +  l/2 tr(V^T L V),   U, V >= 0
 *
 * The norm sums the stations' unsquared residuals, so a bad station pulls on the curves no harder than a good one. This
 * is eq. 4.9, which the thesis's rules descend; eq. 4.1 halves the first term. Dividing by the root of the m bins makes
 * l mean the same for any length of window.
 */

type Constants = { Phi: tf.Tensor2D; PhiT: tf.Tensor2D; peers: Smoothness };

/** Keeps the weight of a station that fits exactly finite. */
const LEAST_MEAN_SQUARE = 1e-8;

export const frmnmf = factorization<FrmnmfParams, Constants, Factors & { U: tf.Tensor2D }>({
  prepare({ frame, params }) {
    const Phi = blockDiagonal(basesOf(frame, params.basis));
    return { Phi, PhiT: tf.transpose(Phi), peers: smoothnessOn(peerGraph(frame, params)) };
  },

  begin({ W, V }, { Phi, PhiT }) {
    // Local means are non-negative, which least squares would not be.
    const U = tf.div<tf.Tensor2D>(times(PhiT, W), tf.add(tf.sum(PhiT, 1, true), TINY));
    return { U, W: times(Phi, U), V };
  },

  step({ U, W, V }, { Y, M, Phi, PhiT, peers, stack, params: { lambda: l } }) {
    const fitted = () => tf.mul(M, timesTransposed(W, V));
    const residualSizes = (R: tf.Tensor) => tf.sqrt(tf.add(tf.mean(tf.squaredDifference(Y, R), 0), LEAST_MEAN_SQUARE));

    const R = fitted();
    const G = tf.div(1 / stack.bins, tf.expandDims(residualSizes(R), 1));
    const GV = tf.mul(G, V);
    U = multiply(U, times(PhiT, times(Y, GV)), times(PhiT, times(R, GV)));
    W = times(Phi, U);
    V = multiply(
      V,
      tf.add(tf.mul(G, transposedTimes(Y, W)), tf.mul(neighbourSums(peers, V), l)),
      tf.add(tf.mul(G, transposedTimes(fitted(), W)), tf.mul(tf.mul(peers.degrees, V), l)),
    );
    const objective = tf.add(tf.sum(residualSizes(fitted())), tf.mul(roughness(peers, V), l / 2));
    return { tensors: { U, W, V }, objective };
  },
});
