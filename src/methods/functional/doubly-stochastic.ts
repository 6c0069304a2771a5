import * as tf from '@tensorflow/tfjs-core';

/** How far a row's sum may lie from 1. */
const TOLERANCE = 1e-3;
const MAX_SWEEPS = 200;

/**
 * The symmetric, non-negative matrix with a zero diagonal and rows that sum to 1 that is nearest to the symmetric `R`.
 *
 * It has the form `max(0, R_ij + u_i + u_j)`, so only the `shifts` u (n x 1) are sought, by Newton steps on each row's
 * sum. Those of a similar `R` are a good start. Alternating the projections, as Zhao (2024, eqs. 3.23 and 3.24) does,
 * reaches a feasible matrix but not the nearest.
 */
export function nearestDoublyStochastic(R: tf.Tensor2D, start: tf.Tensor2D): Record<'graph' | 'shifts', tf.Tensor2D> {
  return tf.tidy(() => {
    const offDiagonal = tf.sub(R, tf.mul(tf.eye(R.shape[0]), 1e9));
    const graphAt = (u: tf.Tensor2D) => tf.relu(tf.add<tf.Tensor2D>(tf.add(offDiagonal, u), tf.reshape(u, [1, -1])));
    let shifts = start;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      const next = tf.tidy(() => {
        const graph = graphAt(shifts);
        const lack = tf.sub(1, tf.sum(graph, 1, true));
        if (tf.max(tf.abs(lack)).dataSync()[0] < TOLERANCE) return undefined;
        const edges = tf.maximum(tf.sum(tf.step(graph), 1, true), 1);
        return tf.add<tf.Tensor2D>(shifts, tf.div(lack, tf.mul(edges, 1.5)));
      });
      if (!next) break;
      shifts = next;
    }
    return { graph: graphAt(shifts), shifts };
  });
}
