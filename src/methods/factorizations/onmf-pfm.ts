import * as tf from '@tensorflow/tfjs-core';
import { argmaxRows, type Dense } from '../../math/dense.js';
import { TINY } from '../shared/descend.js';
import { columnNorms, sumOfSquares, times, transposedTimes } from '../shared/factor-algebra.js';
import { type Factors, factorization, type Rules } from '../shared/factorization.js';
import type { OnmfPfmParams } from './params.js';
import { descendInRounds } from './rounds.js';
import { type Masked, residuals, withUnitLoadings } from './steps.js';

/*
 * Orthogonal NMF by a penalty function (Dehghanpour and Mahdavi-Amiri 2022), with alternating projected gradients:
 *
 *     min  ||M * (Y - W V^T)||^2 + rho/2 sum_j (|V[j,:]|_1^2 - |V[j,:]|_2^2),   W, V >= 0,   |V[:,c]| <= 1
 *
 * The penalty is zero just when each station loads on one curve at most, and rho grows round by round until it is.
 * It is given in units of ||Y||^2, so that one schedule suits networks of any size.
 */

/** Far beyond what makes clusters hard, and far within float32. */
const MAX_RHO = 1e6;

const project = (V: tf.Tensor) => {
  const positive = tf.relu(V);
  return tf.div<tf.Tensor2D>(positive, tf.maximum(columnNorms(positive), 1));
};

/** V (1 1^T - I): beside each loading, the sum of the station's other loadings. */
const rivals = (V: tf.Tensor2D) => tf.sub(tf.sum(V, 1, true), V);

/** At least the largest eigenvalue of A^T A. A step of its inverse cannot overshoot, which spares the line search. */
const curvature = (A: tf.Tensor2D) => tf.sqrt(sumOfSquares(transposedTimes(A, A)));

function descendLoadings({ W, V }: Factors, data: Masked, rho: number, tau: number): tf.Tensor2D {
  const halfGradient = tf.add(transposedTimes(residuals({ W, V }, data), W), tf.mul(rivals(V), rho / 2));
  const B = project(tf.sub(V, tf.div(halfGradient, tf.add(curvature(W), (rho / 2) * (V.shape[1] - 1) + TINY))));
  // Equation 16 extrapolates last, which can leave the feasible set.
  return tau === 0 ? B : project(tf.add(B, tf.mul(tf.sub(B, V), tau)));
}

function descendCurves({ W, V }: Factors, data: Masked): tf.Tensor2D {
  return tf.relu(tf.sub<tf.Tensor2D>(W, tf.div(times(residuals({ W, V }, data), V), tf.add(curvature(V), TINY))));
}

/** The penalty's sum over ||V||^2. */
function overlap(V: number[][]): number {
  let [all, own] = [0, 0];
  for (const row of V) {
    all += row.reduce((sum, loading) => sum + loading, 0) ** 2;
    own += row.reduce((sum, loading) => sum + loading ** 2, 0);
  }
  return (all - own) / own;
}

/** 1 for a station that the paper leaves out: its largest loading is under 4 / (3 n) of the largest on that curve. */
export function unassigned(V: Dense): Int32Array {
  const { rows: n, columns: k, data } = V;
  const largest = new Float64Array(k);
  for (let at = 0; at < data.length; at++) largest[at % k] = Math.max(largest[at % k], data[at]);
  return argmaxRows(V).map((c, j) => Number(data[j * k + c] <= (4 / (3 * n)) * largest[c]));
}

export const onmfPfmRules: Rules<OnmfPfmParams, { energy: number }, Factors> = {
  prepare: ({ Y }) => ({ energy: sumOfSquares(Y).dataSync()[0] }),
  step(factors, problem, iteration) {
    const { rho: first, growth, steps, tau } = problem.params;
    const rho = problem.energy * Math.min(MAX_RHO, first * growth ** Math.floor(iteration / steps));
    // Shrinking V and growing W would evade the penalty, so each round starts from columns of length 1.
    let { W, V } = iteration % steps === 0 ? withUnitLoadings(factors) : factors;
    V = descendLoadings({ W, V }, problem, rho, tau);
    W = descendCurves({ W, V }, problem);
    const penalty = tf.mul(tf.sum(tf.mul(V, rivals(V))), rho / 2);
    return { tensors: { W, V }, objective: tf.add(sumOfSquares(residuals({ W, V }, problem)), penalty) };
  },
  solve: (start, step, problem) =>
    descendInRounds(start, step, problem, problem.params.steps, (V) => overlap(V) <= problem.params.tolerance),
  read: ({ V }) => ({ weights: V, details: { unassigned: unassigned(V) } }),
};

export const onmfPfm = factorization(onmfPfmRules);
