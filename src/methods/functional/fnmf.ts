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
import { factorization } from '../shared/factorization.js';
import type { FnmfParams } from './params.js';
import { basesOf, blockDiagonal } from './stacked-basis.js';

/*
 * Functional NMF (Gao, Huang and Wang 2020; Zhao 2024, section 2.2), where D takes differences of neighbouring splines:
 *
 *     min  ||Y - Phi U V^T||^2  +  a ||D U||^2,   V >= 0,  V^T V = I,  U free
 *
 * The thesis's eq. 2.7 multiplies the solution for U by the old U, which is a misprint. Each iteration takes the gaps in
 * Y from the model.
 */

type Operators = Record<'Phi' | 'D' | 'smoother', tf.Tensor2D>;

/** Keeps the system for U definite where there are more splines than bins. */
const RIDGE = 1e-8;

export const fnmf = factorization<FnmfParams, Operators>({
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

  begin({ W, V }) {
    const norms = columnNorms(V);
    return { W: tf.mul(W, norms), V: tf.div(V, norms) };
  },

  step(last, problem) {
    const { Phi, D, smoother, M, params } = problem;
    const Y = completed(problem, timesTransposed(last.W, last.V));
    const U = times(smoother, times(Y, last.V));
    const W = times(Phi, U);
    const V = updateV(last.V, transposedTimes(Y, W));
    const misfit = sumOfSquares(tf.mul(M, tf.sub(Y, timesTransposed(W, V))));
    return { tensors: { W, V }, objective: tf.add(misfit, tf.mul(sumOfSquares(times(D, U)), params.smoothing)) };
  },
});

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
