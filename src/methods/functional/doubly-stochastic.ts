import * as tf from '@tensorflow/tfjs-core';

/** How far a row's sum may lie from 1. */
const TOLERANCE = 1e-3;
const MAX_SWEEPS = 1000;

/**
 * The symmetric, non-negative matrix with a zero diagonal and rows that sum to 1 that is nearest to the symmetric `R`.
 *
 * It has the form `max(0, R_ij + u_i + u_j)`, so only the `shifts` u are sought, one row at a time. Those of a similar
 * `R` are a good start. Alternating the projections, as Zhao (2024, eqs. 3.23 and 3.24) does, reaches a feasible matrix
 * but not the nearest. The sweeps run outside tfjs, because each row needs the rows before it.
 */
export function nearestDoublyStochastic(R: tf.Tensor2D, start: tf.Tensor2D): Record<'graph' | 'shifts', tf.Tensor2D> {
  const [n] = R.shape;
  const entries = Float32Array.from(R.dataSync());
  for (let i = 0; i < n; i++) entries[i * n + i] = -Infinity;
  const u = Float64Array.from(start.dataSync());

  for (let sweep = 0, worst = 1; worst >= TOLERANCE / 2 && sweep < MAX_SWEEPS; sweep++) {
    worst = 0;
    for (let i = 0; i < n; i++) worst = Math.max(worst, balanceRow(entries, u, i));
  }
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) entries[i * n + j] = Math.max(0, entries[i * n + j] + (u[i] + u[j]));
  }
  return { graph: tf.tensor2d(entries, [n, n]), shifts: tf.tensor2d(Float32Array.from(u), [n, 1]) };
}

/**
 * Moves `u[i]` until row `i` sums to 1, and returns how far from 1 it was. The sum is convex and piecewise linear in
 * `u[i]`, so Newton's method ends after a few steps.
 */
function balanceRow(entries: Float32Array, u: Float64Array, i: number): number {
  const n = u.length;
  let firstLack = 0;
  for (let step = 0; step < n; step++) {
    const shift = u[i];
    let sum = 0;
    let edges = 0;
    let largest = -Infinity;
    for (let j = 0; j < n; j++) {
      const weight = entries[i * n + j] + u[j] + shift;
      if (weight > largest) largest = weight;
      if (weight <= 0) continue;
      sum += weight;
      edges++;
    }
    const lack = 1 - sum;
    if (step === 0) firstLack = Math.abs(lack);
    u[i] += edges > 0 ? lack / edges : 1 - largest;
    if (!(Math.abs(lack) >= TOLERANCE)) break;
  }
  return firstLack;
}
