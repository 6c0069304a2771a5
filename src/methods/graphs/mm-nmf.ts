import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import type { Graph } from '../../math/graph.js';
import { toTensor } from '../../math/spline-statistics.js';
import type { Method } from '../method.js';
import { multiply, TINY } from '../shared/descend.js';
import { sumOfSquares, times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { balanced } from '../shared/factor-starts.js';
import { type FactorizationState, type Factors, factorization, type Rules } from '../shared/factorization.js';
import { stationPoints } from '../shared/points.js';
import type { MmNmf2Params, MmNmfParams } from './params.js';
import { sparseCodes } from './sparse-codes.js';

/*
 * NMF on multiple manifolds (Shen 2014, chapter 4). Row i of S is the sparse code of station i over the others, and
 * the loadings are asked to keep those relations. With G = (I - S)^T (I - S):
 *
 *     min  ||M * (Y - W V^T)||^2 + zeta ||W||^2 + lambda sum_j ||v_j||_1^2 + eta tr(V^T G V),   W, V >= 0
 */

interface Manifolds {
  /** eta G = plus - minus, both non-negative. */
  readonly plus: tf.Tensor2D;
  readonly minus: tf.Tensor2D;
  readonly zeta: number;
  readonly unexplained: Float64Array;
}

export const mmNmfRules: Rules<MmNmfParams, Manifolds, Factors> = {
  prepare({ frame, Y, params }) {
    const { codes, unexplained } = sparseCodes(stationPoints(frame, params.basis), params.neighbours, params.lasso);
    const G = tf.mul<tf.Tensor2D>(toTensor(manifoldPenalty(codes)), params.eta);
    const zeta = params.zeta ?? tf.max(Y).dataSync()[0];
    return { plus: tf.relu(G), minus: tf.relu(tf.neg(G)), zeta, unexplained };
  },

  // The updates take hundreds of steps to share the scale between W and V as the penalties want it.
  begin({ W, V }, problem) {
    const [onW, onV] = [tf.mul(sumOfSquares(W), problem.zeta), penaltyOnV(V, problem)].map((x) => x.dataSync()[0]);
    const scale = onW > TINY && onV > TINY ? (onV / onW) ** 0.25 : 1;
    return { W: tf.mul(W, scale), V: tf.div(V, scale) };
  },

  step({ W, V }, problem) {
    const { Y, M, plus, minus, zeta, params } = problem;
    const fitted = () => tf.mul(M, timesTransposed(W, V));
    W = multiply(W, times(Y, V), tf.add(times(fitted(), V), tf.mul(W, zeta)));
    const pull = tf.add(transposedTimes(Y, W), times(minus, V));
    const push = tf.add(tf.add(transposedTimes(fitted(), W), times(plus, V)), tf.mul(loads(V), params.lambda));
    V = tf.mul(V, tf.sqrt(tf.div(pull, tf.add(push, TINY))));
    const terms = [sumOfSquares(tf.sub(Y, fitted())), tf.mul(sumOfSquares(W), zeta), penaltyOnV(V, problem)];
    return { tensors: { W, V }, objective: tf.addN(terms) };
  },

  read: (factors, { unexplained }) => ({ features: balanced(factors).V, details: { unexplained } }),
};

export const mmNmf = factorization(mmNmfRules);

/** The variant whose loadings need not be sparse. */
export const mmNmf2: Method<MmNmf2Params, FactorizationState> = (frame, context, previous) =>
  mmNmf(frame, { ...context, params: { ...context.params, lambda: 0 } }, previous);

/** G, summed over the rows of I - S, which are sparse. */
export function manifoldPenalty({ size, starts, targets, weights }: Graph): Dense {
  const G = dense(size, size);
  for (let i = 0; i < size; i++) {
    const columns = [i, ...targets.subarray(starts[i], starts[i + 1])];
    const row = [-1, ...weights.subarray(starts[i], starts[i + 1])];
    for (const [a, j] of columns.entries())
      for (const [b, l] of columns.entries()) G.data[j * size + l] += row[a] * row[b];
  }
  return G;
}

const loads = (V: tf.Tensor2D) => tf.sum(V, 1, true);

function penaltyOnV(V: tf.Tensor2D, { plus, minus, params }: Manifolds & { params: MmNmfParams }): tf.Tensor {
  const roughness = tf.sum(tf.mul(V, tf.sub(times(plus, V), times(minus, V))));
  return tf.add(roughness, tf.mul(sumOfSquares(loads(V)), params.lambda));
}
