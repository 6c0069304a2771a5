import * as tf from '@tensorflow/tfjs-core';
import { toTensor } from '../../math/spline-statistics.js';
import { multiply, TINY } from '../shared/descend.js';
import { columnNorms, times, transposedTimes } from '../shared/factor-algebra.js';
import { type Factors, factorization, type Rules } from '../shared/factorization.js';
import { stackedCurves } from '../shared/stack.js';
import { contributions } from './contributions.js';
import type { PolynmfParams } from './params.js';
import { multiplyDamped, unitColumns, withUnitCurves } from './steps.js';

/*
 * NMF in the feature space phi of the kernel (x . z)^d (Buciu, Nikolaidis and Pitas 2008):
 *
 *     min  sum_j |phi(X[:,j]) - sum_c H[j,c] phi(W[:,c])|^2,   W, H >= 0
 *
 * X is the data with its gaps filled. W's columns have length 1: with the paper's sum of 1, their kernel values would
 * underflow. V restates H among curves, for estimates and for the next window's start.
 */

interface Constants {
  /** Bins x stations, divided by `length` so that powers stay within float32. */
  readonly X: tf.Tensor2D;
  /** The mean length of a station's curve. */
  readonly length: tf.Tensor;
  /** sum_j |phi(X[:,j])|^2 */
  readonly energy: tf.Tensor;
}

/** Raises each row's sum to `power`, keeping its shares: a times a curve is a^d times that curve's image under phi. */
const withRowSumsTo = (A: tf.Tensor, power: number) =>
  tf.mul<tf.Tensor2D>(A, tf.pow(tf.add(tf.sum(A, 1, true), TINY), power - 1));

/** Equation 8 leaves H out of both sums and can raise the objective. This is the split of the gradient. */
function nextPrototypes(W: tf.Tensor2D, H: tf.Tensor2D, X: tf.Tensor2D, d: number): tf.Tensor2D {
  const numerator = times(X, tf.mul(tf.pow(transposedTimes(X, W), d - 1), H));
  const denominator = times(W, tf.mul(tf.pow(transposedTimes(W, W), d - 1), transposedTimes(H, H)));
  return multiplyDamped(W, numerator, denominator, 1 / (2 * d));
}

export const polynmfRules: Rules<PolynmfParams, Constants, Factors & { H: tf.Tensor2D }> = {
  prepare({ stack, params }) {
    const filled = tf.transpose(toTensor(stackedCurves(stack)));
    const length = tf.mean(columnNorms(filled));
    const X = tf.div<tf.Tensor2D>(filled, length);
    return { X, length, energy: tf.sum(tf.pow(columnNorms(X), 2 * params.degree)) };
  },
  begin(start, { length, params }) {
    const { W, V } = withUnitCurves(start);
    return { W, V, H: withRowSumsTo(tf.div(V, length), params.degree) };
  },
  step({ W, H }, { X, length, energy, params: { degree: d } }) {
    const moved = nextPrototypes(W, H, X, d);
    W = unitColumns(moved);
    H = tf.mul(H, tf.pow(columnNorms(moved), d));
    const [Kxw, Kww] = [X, W].map((curves) => tf.pow(transposedTimes(curves, W), d));
    H = multiply(H, Kxw, times(H, Kww));
    const explained = tf.sum(tf.mul(H, tf.sub(tf.mul(Kxw, 2), times(H, Kww))));
    const V = tf.mul<tf.Tensor2D>(withRowSumsTo(H, 1 / d), length);
    // Rounding can take the difference below zero where the fit is exact.
    return { tensors: { W, V, H }, objective: tf.relu(tf.sub(energy, explained)) };
  },
  read: (factors) => ({ weights: contributions(factors, 2) }),
};

export const polynmf = factorization(polynmfRules);
