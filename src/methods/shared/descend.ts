import * as tf from '@tensorflow/tfjs-core';
import { hasSettled } from './settling.js';

/** Added to denominators. Data is scaled to about 1, so it only matters where the denominator would be zero. */
export const TINY = 1e-9;

export interface Descent<Tensors> {
  /** The caller disposes of these. */
  readonly tensors: Tensors;
  readonly objectives: number[];
  readonly converged: boolean;
}

/**
 * Repeats `step` until its objective settles. It takes over `start`, and frees each iteration's tensors after the next;
 * a step may pass some on unchanged.
 */
export async function descend<Tensors extends Record<string, tf.Tensor>>(
  start: Tensors,
  step: (tensors: Tensors, iteration: number) => { tensors: Tensors; objective: tf.Tensor },
  { params, pause }: { params: { iterations: number; tolerance: number }; pause(): Promise<void> },
): Promise<Descent<Tensors>> {
  const objectives: number[] = [];
  let tensors = start;
  let converged = false;
  try {
    while (!converged && objectives.length < params.iterations) {
      const next = tf.tidy(() => step(tensors, objectives.length));
      const kept = new Set(Object.values(next.tensors));
      const [after] = next.objective.dataSync();
      tf.dispose([...Object.values(tensors), next.objective].filter((tensor) => !kept.has(tensor)));
      tensors = next.tensors;
      objectives.push(after);
      if (!Number.isFinite(after)) break;
      converged = hasSettled(objectives, params.tolerance);
      await pause();
    }
  } catch (error) {
    tf.dispose(tensors);
    throw error;
  }
  return { tensors, objectives, converged };
}

/** The multiplicative update `factor * numerator / denominator`. */
export function multiply<T extends tf.Tensor>(factor: T, numerator: tf.Tensor, denominator: tf.Tensor): T {
  return tf.tidy(() => tf.mul<T>(factor, tf.div(numerator, tf.add(denominator, TINY))));
}
