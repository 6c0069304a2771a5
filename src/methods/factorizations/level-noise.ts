import * as tf from '@tensorflow/tfjs-core';
import { times, timesTransposed, transposedTimes } from '../shared/factor-algebra.js';
import { type Factors, factorization, type Rules } from '../shared/factorization.js';
import type { LevelNoiseParams } from './params.js';
import { scalePositive } from './positive-scale.js';
import { multiplyDamped } from './steps.js';

/*
 * NMF for noise that grows with the level (Devarajan and Cheung 2014). With L = W V^T, each of five losses has
 *
 *     min  sum(M * loss(Y, L))        W <- W * ((M*A) V / (M*B) V)^power,   and likewise V
 *
 * where B - A is a multiple of the loss's slope in L. Gamma noise has a spread proportional to the level, and inverse
 * Gaussian noise to its power 1.5.
 */

type Cellwise = (Y: tf.Tensor, L: tf.Tensor) => tf.Tensor;

interface Divergence {
  readonly loss: Cellwise;
  readonly A: Cellwise;
  readonly B: Cellwise;
  readonly power: number;
}

/** The model can reach zero in a bin without readings, and the cube of this is still a float32. */
const LEAST_LEVEL = 1e-6;

const { div, mul, reciprocal, square, squaredDifference } = tf;

/** r - log r - 1 */
const itakuraSaito = (ratio: tf.Tensor) => tf.sub(tf.sub(ratio, 1), tf.log(ratio));

const DIVERGENCES = {
  // Equations 3.15 to 3.17.
  'gamma-j': {
    loss: (Y, L) => div(squaredDifference(Y, L), mul(Y, L)),
    A: (Y, L) => div(Y, square(L)),
    B: (Y) => reciprocal(Y),
    power: 1 / 2,
  },
  // Equations 3.12 to 3.14.
  'gamma-dkl': {
    loss: (Y, L) => itakuraSaito(div(L, Y)),
    A: (_, L) => reciprocal(L),
    B: (Y) => reciprocal(Y),
    power: 1,
  },
  // Equations 3.18 to 3.20.
  'ig-dkl': {
    loss: (Y, L) => div(squaredDifference(Y, L), mul(square(Y), L)),
    A: (_, L) => reciprocal(square(L)),
    B: (Y) => reciprocal(square(Y)),
    power: 1 / 2,
  },
  // Equations 3.2, 3.5 and 3.6.
  'gamma-kl': {
    loss: (Y, L) => itakuraSaito(div(Y, L)),
    A: (Y, L) => div(Y, square(L)),
    B: (_, L) => reciprocal(L),
    power: 1 / 2,
  },
  // Equations 3.7, 3.10 and 3.11.
  'ig-kl': {
    loss: (Y, L) => div(squaredDifference(Y, L), mul(Y, square(L))),
    A: (Y, L) => div(Y, mul(L, square(L))),
    B: (_, L) => reciprocal(square(L)),
    power: 1 / 3,
  },
} satisfies Record<string, Divergence>;

export type DivergenceName = keyof typeof DIVERGENCES;

export function levelNoiseRules(name: DivergenceName): Rules<LevelNoiseParams, { floored: tf.Tensor }, Factors> {
  const { loss, A, B, power }: Divergence = DIVERGENCES[name];
  return {
    scale: scalePositive,
    // The losses divide by the readings, so one near zero would outweigh all the rest. This also lifts the gaps.
    prepare: ({ Y, params }) => ({ floored: tf.maximum(Y, params.floor) }),
    step({ W, V }, { floored, M }) {
      const masked = (...terms: Cellwise[]) => {
        const L = tf.maximum(timesTransposed(W, V), LEAST_LEVEL);
        return terms.map((term) => mul(M, term(floored, L)));
      };
      const [up, down] = masked(A, B);
      V = multiplyDamped(V, transposedTimes(up, W), transposedTimes(down, W), power);
      const [rise, fall] = masked(A, B);
      W = multiplyDamped(W, times(rise, V), times(fall, V), power);
      return { tensors: { W, V }, objective: tf.sum(masked(loss)[0]) };
    },
  };
}

export const levelNoise = (name: DivergenceName) => factorization(levelNoiseRules(name));
