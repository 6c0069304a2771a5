import * as tf from '@tensorflow/tfjs-core';
import { inverse, Matrix } from 'ml-matrix';
import { TINY } from '../shared/descend.js';
import {
  columnNorms,
  completed,
  sumOfSquares,
  times,
  timesTransposed,
  transposedTimes,
} from '../shared/factor-algebra.js';
import { type Factors, factorization } from '../shared/factorization.js';
import type { FnmfParams } from './params.js';
import { basesOf, blockDiagonal } from './stacked-basis.js';

/*
 * Functional NMF (Gao, Huang and Wang 2020; Zhao 2024, section 2.2), where D takes differences of neighbouring splines:
 *
 *     min  ||Y - base - Phi U V^T||^2  +  a ||D U||^2,   V >= 0,  V^T V = I,  U free
 *
 * The thesis's eq. 2.7 multiplies the solution for U by the old U, which is a misprint. Each iteration takes the gaps in
 * Y from the model. `base` is added to the thesis: most of the network's mean curve. Left in, that curve is nearly all of
 * both sides of the ratio that updates V, which then hardly moves from its start.
 */

type Operators = Record<'Phi' | 'D' | 'smoother', tf.Tensor2D>;

/** Keeps the system for U definite where there are more splines than bins. */
const RIDGE = 1e-8;

export const fnmf = factorization<FnmfParams, Operators, Factors & { base: tf.Tensor2D }>({
  prepare({ frame, params }) {
    const bases = basesOf(frame, params.basis);
    const differences = bases.map(({ columns }, v) =>
      frame.views[v].unordered ? Matrix.zeros(1, columns) : differenceOperator(columns, params.order),
    );
    return {
      Phi: blockDiagonal(bases),
      D: blockDiagonal(differences),
      smoother: blockDiagonal(bases.map((Phi, v) => smootherOf(Phi, differences[v], params.smoothing))),
    };
  },

  begin(start, problem) {
    const { Y, M, Phi, smoother } = problem;
    const [V, base] = [tf.div<tf.Tensor2D>(start.V, columnNorms(start.V)), baseOf(problem)];
    return { W: times(Phi, times(smoother, times(tf.mul(M, tf.sub(Y, base)), V))), V, base };
  },

  step(last, problem) {
    const { Phi, D, smoother, M, params } = problem;
    const { base } = last;
    const Y = tf.sub(completed(problem, tf.add(base, timesTransposed(last.W, last.V))), base);
    const U = times(smoother, times(Y, last.V));
    const W = times(Phi, U);
    const V = updateV(last.V, transposedTimes(Y, W));
    const misfit = sumOfSquares(tf.mul(M, tf.sub(Y, timesTransposed(W, V))));
    return { tensors: { W, V, base }, objective: tf.add(misfit, tf.mul(sumOfSquares(times(D, U)), params.smoothing)) };
  },
});

/** What stays of the mean curve is the stations' spread around it. With none, V could gain any constant. */
function baseOf({ Y, M, Phi, smoother }: Operators & Record<'Y' | 'M', tf.Tensor2D>): tf.Tensor2D {
  // A bin without readings takes the mean of all.
  const usual = tf.mul(tf.div(tf.sum(Y), tf.sum(M)), TINY);
  const means = tf.div(tf.add(tf.sum(Y, 1, true), usual), tf.add(tf.sum(M, 1, true), TINY));
  const mean = times(Phi, times(smoother, means));
  const [spread, level] = [tf.sub(Y, mean), mean].map((part) => sumOfSquares(tf.mul(M, part)));
  return tf.mul(mean, tf.relu(tf.sub(1, tf.sqrt(tf.div(spread, tf.add(level, TINY))))));
}

/** V <- V * sqrt((A+ + V S-) / (A- + V S+)), with A = Y^T Phi U and S = V^T A. */
function updateV(V: tf.Tensor2D, A: tf.Tensor2D): tf.Tensor2D {
  const S = transposedTimes(V, A);
  const numerator = tf.add(tf.relu(A), times(V, tf.relu(tf.neg(S))));
  const denominator = tf.add(tf.relu(tf.neg(A)), times(V, tf.relu(S)));
  return tf.mul(V, tf.sqrt(tf.div(numerator, tf.add(denominator, TINY))));
}

/** (Phi^T Phi + a D^T D)^-1 Phi^T, which gives U from Y V. */
function smootherOf(Phi: Matrix, D: Matrix, a: number): Matrix {
  const system = Phi.transpose().mmul(Phi).add(D.transpose().mmul(D).mul(a)).add(Matrix.eye(Phi.columns).mul(RIDGE));
  return inverse(system).mmul(Phi.transpose());
}

function differenceOperator(splines: number, order: number): Matrix {
  if (order === 0) return Matrix.eye(splines);
  const lower = differenceOperator(splines, order - 1);
  const rows = (first: number) => lower.subMatrix(first, first + lower.rows - 2, 0, splines - 1);
  return rows(1).sub(rows(0));
}
