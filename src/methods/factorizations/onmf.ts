import type * as tf from '@tensorflow/tfjs-core';
import { multiply } from '../shared/descend.js';
import { completed, sumOfSquares, times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { type FactorizationParams, type Factors, factorization, type Rules } from '../shared/factorization.js';
import { contributions } from './contributions.js';
import { descendInRounds } from './rounds.js';
import { residuals, unitColumns, withUnitCurves, withUnitLoadings } from './steps.js';

/*
 * Orthogonal NMF (Choi 2008), by a split of the gradient on the Stiefel manifold:
 *
 *     min  ||Y - W V^T||^2,   W, V >= 0,   with V^T V = I (onmf) or W^T W = I (onmf-a)
 *
 * Each iteration fills the gaps from the model. In onmf, a station joins the curve that makes up most of its fit.
 */

type OnmfRules = Rules<FactorizationParams, object, Factors>;

const STEPS_PER_CHECK = 10;

/** Lee and Seung's rule for the factor A, given the other factor B and P, the data times B. */
const nextFree = (A: tf.Tensor2D, B: tf.Tensor2D, P: tf.Tensor) => multiply(A, P, times(A, transposedTimes(B, B)));

/** Equations 31 and 33. They turn a scale error c into 1/c for ever, so the columns are set back to length 1. */
const nextOrthogonal = (A: tf.Tensor2D, P: tf.Tensor) => unitColumns(multiply(A, P, times(A, transposedTimes(P, A))));

const solve: OnmfRules['solve'] = (start, step, problem) =>
  descendInRounds(start, step, problem, STEPS_PER_CHECK, (V, before) => {
    let [moved, size] = [0, 0];
    for (const [j, row] of V.entries()) {
      moved += row.reduce((sum, loading, c) => sum + (loading - before[j][c]) ** 2, 0);
      size += row.reduce((sum, loading) => sum + loading ** 2, 0);
    }
    return Math.sqrt(moved / size) <= STEPS_PER_CHECK * problem.params.tolerance;
  });

export const onmfRules: OnmfRules = {
  begin: withUnitLoadings,
  step({ W, V }, problem) {
    const X = completed(problem, timesTransposed(W, V));
    W = nextFree(W, V, times(X, V));
    V = nextOrthogonal(V, transposedTimes(X, W));
    return { tensors: { W, V }, objective: sumOfSquares(residuals({ W, V }, problem)) };
  },
  solve,
  read: (factors) => ({ weights: contributions(factors, 1) }),
};

export const onmfARules: OnmfRules = {
  begin: withUnitCurves,
  step({ W, V }, problem) {
    const X = completed(problem, timesTransposed(W, V));
    V = nextFree(V, W, transposedTimes(X, W));
    W = nextOrthogonal(W, times(X, V));
    return { tensors: { W, V }, objective: sumOfSquares(residuals({ W, V }, problem)) };
  },
  solve,
  // Orthogonal curves share out the window's bins, so the largest loading would mostly name the longest share.
  read: ({ V }) => ({ features: V }),
};

export const onmf = factorization(onmfRules);
export const onmfA = factorization(onmfARules);
