import type * as tf from '@tensorflow/tfjs-core';
import { type Descent, descend } from '../shared/descend.js';
import type { Factors } from '../shared/factorization.js';

/**
 * `descend` for a method whose objective both falls and rises, so that a pause in it proves nothing. After each round
 * of `length` steps, `isFinished` judges the loadings V, and is also given those from before the round.
 */
export async function descendInRounds(
  start: Factors,
  step: (factors: Factors, iteration: number) => { tensors: Factors; objective: tf.Tensor },
  { params: { iterations }, pause }: { params: { iterations: number }; pause(): Promise<void> },
  length: number,
  isFinished: (V: number[][], before: number[][]) => boolean,
): Promise<Descent<Factors>> {
  const objectives: number[] = [];
  let tensors = start;
  let before = start.V.arraySync();
  let converged = false;
  while (!converged && objectives.length < iterations && Number.isFinite(objectives.at(-1) ?? 0)) {
    const done = objectives.length;
    // No change is below a negative tolerance, so a round runs in full.
    const params = { iterations: Math.min(length, iterations - done), tolerance: -1 };
    const round = await descend(tensors, (factors, at) => step(factors, done + at), { params, pause });
    tensors = round.tensors;
    objectives.push(...round.objectives);
    const V = tensors.V.arraySync();
    converged = isFinished(V, before);
    before = V;
  }
  return { tensors, objectives, converged };
}
