import * as tf from '@tensorflow/tfjs-core';
import { Matrix, solve } from 'ml-matrix';
import { type Dense, dense, tabulate } from '../../math/dense.js';
import type { Random } from '../../math/random.js';
import { toTensor } from '../../math/spline-statistics.js';
import { descend, multiply } from '../shared/descend.js';
import { sumOfSquares, times, timesTransposed, toDense, transposedTimes } from '../shared/factor-algebra.js';
import type { NmfHashParams } from './params.js';
import type { Hash } from './retrieval.js';
import { randomRotation, rotationOnto, signsOf } from './rotation.js';

/*
 * Codes from the loadings of a factorization (Ma et al. 2017). With one row per item, and Vc = V less its mean mu:
 *
 *     |X - V U^T|^2 + alpha |B - Vc R|^2 + beta |V - X P|^2 + gamma |P|^2 + eta/2 |Vc^T Vc / n - I|^2
 *
 * X lies in [0, 1], U and V are non-negative, R is a rotation and B holds -1 and 1. A new item's code is the sign of
 * (max(x P, 0) - mu) R.
 */

export type Factors = Record<'U' | 'V' | 'P' | 'B' | 'R', tf.Tensor2D>;

export interface Problem extends NmfHashParams {
  readonly X: tf.Tensor2D;
  /** `(X^T X + gamma/beta I)^-1 X^T`, which takes V to the best P. */
  readonly regress: tf.Tensor2D;
}

/** Takes items into [0, 1]. All coordinates share one range, so that distances keep their proportions. */
interface Scale {
  readonly lows: Float64Array;
  readonly range: number;
}

const meanOf = (V: tf.Tensor2D) => tf.mean<tf.Tensor2D>(V, 0, true);
const centred = (V: tf.Tensor2D) => tf.sub<tf.Tensor2D>(V, meanOf(V));
const weighted = (...terms: [number, tf.Tensor][]) =>
  terms.map(([weight, term]) => tf.mul(weight, term)).reduce((sum, term) => tf.add(sum, term));

function scaleOf({ columns, data }: Dense): Scale {
  const lows = data.slice(0, columns);
  for (let at = 0; at < data.length; at++) lows[at % columns] = Math.min(lows[at % columns], data[at]);
  return { lows, range: data.reduce((most, value, at) => Math.max(most, value - lows[at % columns]), 0) || 1 };
}

function scaled({ rows, columns, data }: Dense, { lows, range }: Scale): Dense {
  return tabulate(rows, columns, (i, c) => Math.min(1, Math.max(0, (data[i * columns + c] - lows[c]) / range)));
}

export function problemOf(items: Dense, params: NmfHashParams): Problem {
  // In float64, as the columns of X are close to dependent.
  const Xt = Matrix.from1DArray(items.rows, items.columns, items.data).transpose();
  const ridged = Xt.mmul(Xt.transpose()).add(Matrix.eye(Xt.rows, Xt.rows, params.ridge / params.regression));
  return { ...params, X: toTensor(items), regress: tf.tensor2d(solve(ridged, Xt).to2DArray()) };
}

export function startFactors({ X, regress, bits }: Problem, random: Random): Factors {
  const [V, U] = X.shape.map((rows) => toTensor(tabulate(rows, bits, random)));
  const R = toTensor(randomRotation(bits, bits, random));
  return { U, V, R, P: times(regress, V), B: signsOf(times(centred(V), R)) };
}

export function objective({ X, ...weights }: Problem, { U, V, P, B, R }: Factors): tf.Tensor {
  const n = X.shape[0];
  const Vc = centred(V);
  return weighted(
    [1, sumOfSquares(tf.sub(X, timesTransposed(V, U)))],
    [weights.quantization, sumOfSquares(tf.sub(B, times(Vc, R)))],
    [weights.regression, sumOfSquares(tf.sub(V, times(X, P)))],
    [weights.ridge, sumOfSquares(P)],
    [(weights.independence * n) / 2, sumOfSquares(tf.sub(tf.div(transposedTimes(Vc, Vc), n), tf.eye(weights.bits)))],
  );
}

/** Half the gradient in V is `down - up`, and neither has a negative entry. */
export function loadingForces(problem: Problem, { U, V, P, B, R }: Factors) {
  const { X, quantization: alpha, regression: beta, independence: h } = problem;
  const mu = meanOf(V);
  const S = tf.div(transposedTimes(V, V), X.shape[0]);
  const [T, F] = [timesTransposed(centred(B), R), times(X, P)];
  const alongMean = (A: tf.Tensor) => times(timesTransposed(A, mu), mu);
  return {
    up: weighted(
      [1, times(X, U)],
      [alpha, tf.add(mu, tf.relu(T))],
      [beta, tf.relu(F)],
      [h, tf.add(tf.add(V, alongMean(V)), times(mu, S))],
    ),
    down: weighted(
      [1, times(V, transposedTimes(U, U))],
      [alpha, tf.add(V, tf.relu(tf.neg(T)))],
      [beta, tf.add(V, tf.relu(tf.neg(F)))],
      [h, tf.add(times(V, S), tf.add(mu, alongMean(mu)))],
    ),
  };
}

/** In the order of a round. Each gives the next value of its factor. */
export const updates: Record<keyof Factors, (problem: Problem, factors: Factors) => tf.Tensor2D> = {
  U: ({ X }, { U, V }) => multiply(U, transposedTimes(X, V), times(U, transposedTimes(V, V))),
  V(problem, factors) {
    const { up, down } = loadingForces(problem, factors);
    return multiply(factors.V, up, down);
  },
  P: ({ regress }, { V }) => times(regress, V),
  B: (_, { V, R }) => signsOf(times(centred(V), R)),
  R: (_, { V, B }) => rotationOnto(centred(V), B),
};

export const nmfHash: Hash<NmfHashParams, Scale & Record<'P' | 'mu' | 'R', Dense>> = {
  async train({ items }, { params, random, pause }) {
    const scale = scaleOf(items);
    const problem = problemOf(scaled(items, scale), params);
    const round = (factors: Factors) => {
      const tensors = Object.entries(updates).reduce(
        (next, [name, update]) => Object.assign(next, { [name]: update(problem, next) }),
        { ...factors },
      );
      return { tensors, objective: objective(problem, tensors) };
    };
    try {
      const start = tf.tidy(() => startFactors(problem, random));
      const { tensors } = await descend(start, round, { params: { ...params, tolerance: 0 }, pause });
      const mu = meanOf(tensors.V);
      const model = { ...scale, P: toDense(tensors.P), R: toDense(tensors.R), mu: toDense(mu) };
      tf.dispose([tensors, mu]);
      return model;
    } finally {
      tf.dispose([problem.X, problem.regress]);
    }
  },
  project({ P, mu, R, ...scale }, items) {
    const values = tf.tidy(() => {
      const loadings = tf.relu(times(toTensor(scaled(items, scale)), toTensor(P)));
      return times(tf.sub(loadings, toTensor(mu)), toTensor(R)).dataSync();
    });
    return dense(items.rows, R.columns, values);
  },
};
