import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import { locallyScaledKernel } from '../../math/kernels.js';
import { ontoSimplex } from '../../math/simplex.js';
import { toTensor } from '../../math/spline-statistics.js';
import { descend } from '../shared/descend.js';
import { entropies } from './memberships.js';
import type { SofParams } from './params.js';
import { graphMethod, type Solution } from './search.js';

/*
 * Soft-cluster matrix factorization (Zhao et al. 2015). Minimize ||P - V V^T||^2, where P_ij estimates the chance that
 * stations i and j share a cluster, and each row of V (stations x clusters) holds probabilities. The constraints are
 * penalties, l (sum of V's negative parts + ||V 1 - 1||^2), whose weight l grows while the step shrinks.
 */

const PENALTIES = [1, 10, 100, 1000, 10_000];

export const sof = graphMethod<SofParams>((points, { params, pause }) => {
  const chances = coClusterChances(points, params);
  const squares = chances.data.reduce((sum, chance) => sum + chance * chance, 0);

  async function solve(start: Dense, iterations: number): Promise<Solution> {
    const objectives: number[] = [];
    let tensors = { P: toTensor(chances), V: toTensor(start) };
    let converged = false;
    for (const penalty of PENALTIES) {
      const rate = 1 / (6 * start.rows + 2 * start.columns * penalty);
      const round = await descend(tensors, (now) => step(now, squares, penalty, rate), {
        params: { tolerance: params.tolerance, iterations: Math.ceil(iterations / PENALTIES.length) },
        pause,
      });
      objectives.push(...round.objectives);
      ({ tensors, converged } = round);
    }
    const memberships = ontoSimplex(dense(start.rows, start.columns, tensors.V.dataSync()));
    tf.dispose(tensors);
    return { memberships, objectives, converged, details: { entropy: entropies(memberships) } };
  }
  return { solve };
});

/** `P_ij = exp(-c d_ij / sqrt(sigma_i sigma_j))` */
export function coClusterChances(points: Dense, { neighbours, sharpness }: SofParams): Dense {
  return locallyScaledKernel(points, neighbours, { power: 1, sharpness });
}

/** V <- V - rate (4 (V V^T V - P V) - l [V < 0] + 2 l (V 1 - 1) 1^T), with the error of the V it started from. */
function step({ P, V }: { P: tf.Tensor2D; V: tf.Tensor2D }, squares: number, penalty: number, rate: number) {
  const PV = tf.matMul(P, V);
  const slope = tf.sub(tf.matMul(V, tf.matMul(tf.transpose(V), V)), PV);
  const excess = tf.mul(tf.sub(tf.sum(V, 1, true), 1), 2 * penalty * rate);
  const moved = tf.sub<tf.Tensor2D>(V, tf.add(tf.mul(slope, 4 * rate), excess));
  const push = tf.clipByValue(tf.neg(moved), 0, penalty * rate);
  return {
    tensors: { P, V: tf.add<tf.Tensor2D>(moved, push) },
    objective: tf.add(tf.sum(tf.mul(V, tf.sub(slope, PV))), squares),
  };
}
