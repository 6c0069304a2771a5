import * as tf from '@tensorflow/tfjs-core';
import { EigenvalueDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { graphTensor } from '../../math/graph.js';
import { descend } from '../shared/descend.js';
import {
  columnNorms,
  completed,
  sumOfSquares,
  times,
  timesTransposed,
  transposedTimes,
} from '../shared/factor-algebra.js';
import { factorization, type Problem, type Rules } from '../shared/factorization.js';
import { peerGraph } from '../shared/smoothness.js';
import { nearestDoublyStochastic } from './doubly-stochastic.js';
import type { BsmffcParams } from './params.js';
import { basesOf, blockDiagonal } from './stacked-basis.js';

/*
 * Functional clustering with a learned doubly stochastic graph S (Zhao 2024, chapter 3, where S is called W):
 *
 *     min  1/2 ||M * (Y - Phi U V^T)||^2  +  l tr(V^T (I - S) V)  +  a ||S - H||^2  +  b/2 ||U||^2
 *
 * with V >= 0, V^T V = I, U free, and H a neighbour graph. An augmented Lagrangian splits off Z = V, which is
 * non-negative, and E = Y - Phi U V^T. Its multipliers Lam and Gam are held divided by the penalty mu.
 *
 * The terms in V and S are of order 1 whatever the units, so the size of Y decides the balance. The thesis leaves it
 * open; here Y is scaled to the norm `size`. W and E stay in the stack's units, and `unit` converts them.
 */

type Constants = {
  /** Phi times the eigenvectors of Phi^T Phi, which makes the solve for U a division by `spectrum` + b / mu. */
  B: tf.Tensor2D;
  spectrum: tf.Tensor2D;
  H: tf.Tensor2D;
  unit: number;
};
type Tensors = Record<'W' | 'V' | 'Z' | 'S' | 'shifts' | 'Lam' | 'Gam', tf.Tensor2D> & { gap: tf.Tensor };
type Setting = Problem<BsmffcParams> & Constants;

const GROWTH = 1.2;
const MAX_PENALTY = 1e10;
/** Keeps the solve for U finite where there are more splines than bins. */
const RIDGE = 1e-8;

export const bsmffcRules: Rules<BsmffcParams, Constants, Tensors> = {
  prepare({ frame, Y, params }) {
    const bases = basesOf(frame, params.basis);
    const spectra = bases.map(
      (Phi) => new EigenvalueDecomposition(Phi.transpose().mmul(Phi), { assumeSymmetric: true }),
    );
    return {
      B: blockDiagonal(bases.map((Phi, v) => Phi.mmul(spectra[v].eigenvectorMatrix))),
      spectrum: tf.tensor2d(spectra.flatMap(({ realEigenvalues }) => realEigenvalues.map((value) => [value + RIDGE]))),
      H: graphTensor(peerGraph(frame, params)),
      unit: params.size / Math.sqrt(sumOfSquares(Y).dataSync()[0]),
    };
  },

  begin(start, problem) {
    const V = nearestOrthonormal(tf.div(start.V, columnNorms(start.V)));
    const W = times(completed(problem, timesTransposed(start.W, start.V)), V);
    const { graph: S, shifts } = nearestDoublyStochastic(problem.H, tf.zeros([V.shape[0], 1]));
    return { W, V, Z: tf.relu(V), S, shifts, Lam: tf.zerosLike(V), Gam: tf.zerosLike(problem.Y), gap: tf.scalar(1) };
  },

  step,

  /** Stops when both splits have closed. */
  async solve(tensors, step, { params, pause }) {
    const objectives: number[] = [];
    const once = { params: { iterations: 1, tolerance: 0 }, pause };
    let gap = Infinity;
    while (gap >= params.tolerance && objectives.length < params.iterations) {
      const next = await descend(tensors, (last) => step(last, objectives.length), once);
      objectives.push(...next.objectives);
      tensors = next.tensors;
      gap = tensors.gap.dataSync()[0];
    }
    return { tensors, objectives, converged: gap < params.tolerance };
  },
};

export const bsmffc = factorization(bsmffcRules);

function step(last: Tensors, { Y, M, B, spectrum, H, unit, params }: Setting, iteration: number) {
  const { lambda: l, alpha: a, beta: b } = params;
  const mu = Math.min(MAX_PENALTY, params.penalty * GROWTH ** iteration);
  const smoothing = (X: tf.Tensor2D) => tf.mul(tf.sub(X, times(last.S, X)), l / mu);

  // Eq. 3.7, which misprints the residual as E. A gap costs nothing, so there E takes the whole residual.
  const shifted = tf.add(Y, last.Gam);
  const E = tf.mul(tf.sub(shifted, timesTransposed(last.W, last.V)), tf.sub(1, tf.div(M, 1 + mu)));
  const T = tf.sub(shifted, E);
  const U = tf.div(transposedTimes(B, times(T, last.V)), tf.add(spectrum, b / mu));
  const W = times(B, U);
  const pull = tf.mul(transposedTimes(T, W), unit ** 2);
  const V = nearestOrthonormal(tf.sub(tf.addN([last.Z, last.Lam, pull]), smoothing(last.Z)));
  const Z = tf.relu(tf.sub<tf.Tensor2D>(tf.sub(V, last.Lam), smoothing(V)));
  const likeness = timesTransposed(tf.concat([V, Z], 1), tf.concat([Z, V], 1));
  const { graph: S, shifts } = nearestDoublyStochastic(tf.add(H, tf.mul(likeness, l / (4 * a))), last.shifts);

  const residual = tf.sub(Y, timesTransposed(W, V));
  const gaps = [tf.sub(Z, V), tf.sub(residual, E)];
  const shrink = mu / Math.min(MAX_PENALTY, mu * GROWTH);
  const [Lam, Gam] = [last.Lam, last.Gam].map((old, i) => tf.mul<tf.Tensor2D>(tf.add(old, gaps[i]), shrink));
  const gap = tf.max(tf.stack(gaps.map((entries) => tf.max(tf.abs(entries)))));
  const objective = tf.addN([
    tf.mul(sumOfSquares(tf.mul(M, residual)), unit ** 2 / 2),
    tf.mul(tf.sum(tf.mul(V, tf.sub(V, times(S, V)))), l),
    tf.mul(sumOfSquares(tf.sub(S, H)), a),
    tf.mul(sumOfSquares(U), (b * unit ** 2) / 2),
  ]);
  return { tensors: { W, V, Z, S, shifts, Lam, Gam, gap }, objective };
}

/** G F^T, from the thin SVD G S F^T (eq. 3.15). */
function nearestOrthonormal(X: tf.Tensor2D): tf.Tensor2D {
  // The decomposition would never end on NaN. A non-finite fit is discarded later.
  if (!X.dataSync().every(Number.isFinite)) return X;
  const { leftSingularVectors: G, rightSingularVectors: F } = new SingularValueDecomposition(X.arraySync());
  return tf.tensor2d(G.mmul(F.transpose()).to2DArray());
}
