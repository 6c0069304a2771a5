import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, tabulate } from '../../math/dense.js';
import { gaussian, type Random } from '../../math/random.js';
import { eigen, orthonormal, product, transposed } from './linear.js';
import type { Table } from './table.js';

/*
 *     min  sum_j t_j sum_i W_ij (C_ij - u_i . v_j)^2,   U^T U = I
 *
 * for the table's values C and weights W, and each station's trust t. A sweep completes the table from the model, then
 * takes one step of subspace iteration. In the completion each factor is shrunk by the weakest factor's variance over
 * its own, so that gaps are not filled with fitted noise (Josse and Husson 2012).
 */

export interface Factors {
  /** Rows of the table x factors, orthonormal. */
  readonly U: Dense;
  /** Stations x factors. */
  readonly V: Dense;
  /** Per factor, from 0 to 1: how much of it to believe where there are no readings. */
  readonly shrinkage: readonly number[];
  /** Per station: the squared distance of its completed column from the model. */
  readonly misfit: Float64Array;
  readonly objectives: readonly number[];
  readonly converged: boolean;
}

const MAX_SWEEPS = 30;
const TOLERANCE = 2e-3;

/**
 * Starts from a number of random factors, or from last window's `V`. That is so close that one sweep does: what it leaves
 * undone the next window takes up.
 */
export async function factorize(
  table: Table,
  trust: Float64Array,
  start: Dense | number,
  { random, pause }: { random: Random; pause(): Promise<void> },
): Promise<Factors> {
  const isWarm = typeof start !== 'number';
  const shape: [number, number] = [table.rows, table.stations];
  const [known, unknown] = [tf.tensor2d(table.known, shape), tf.tensor2d(table.unknown, shape)];
  const t = tf.tensor2d(new Float32Array(trust), [1, table.stations]);
  const totalTrust = trust.reduce((sum, weight) => sum + weight, 0);
  let Vt = tf.tidy(() =>
    isWarm
      ? tf.transpose(tensorOf(start))
      : scoresOn(
          tabulate(table.rows, start, () => gaussian(random)),
          known,
        ),
  );
  let Z = known;
  try {
    const objectives: number[] = [];
    for (;;) {
      // Before the first completion gaps count as zeros, which dividing by each row's mean weight makes up for.
      const { U, shrinkage, curves } = solveCurves(moments(Z, Vt, t), random, Z === known ? table.rowWeights : []);
      if (Z !== known) Z.dispose();
      await pause();
      Z = complete(known, unknown, curves, Vt);
      await pause();
      Vt.dispose();
      Vt = scoresOn(U, Z);
      const misfit = misfitOf(Z, Vt);
      const [before, after] = [objectives.at(-1), misfit.reduce((sum, x, j) => sum + x * trust[j], 0) / totalTrust];
      objectives.push(after);
      const converged = isWarm || (before !== undefined && Math.abs(before - after) <= TOLERANCE * before + 1e-7);
      if (converged || objectives.length >= MAX_SWEEPS) {
        return { U, V: read(tf.transpose(Vt)), shrinkage, misfit, objectives, converged };
      }
    }
  } finally {
    tf.dispose([known, unknown, t, Vt, Z]);
  }
}

/** `Z T V` (rows x factors) and `V^T T V`, with the stations' trust on the diagonal of `T`. */
export function moments(Z: tf.Tensor2D, Vt: tf.Tensor2D, t: tf.Tensor2D): { cross: Dense; gram: Dense } {
  const tensors = tf.tidy(() => {
    const trusted = tf.transpose(tf.mul(Vt, t));
    return [tf.matMul<tf.Tensor2D>(Z, trusted), tf.matMul<tf.Tensor2D>(Vt, trusted)];
  });
  const [cross, gram] = tensors.map(read);
  return { cross, gram };
}

/** `W * C + (1 - W) * (curves V^T)`. */
export function complete(known: tf.Tensor2D, unknown: tf.Tensor2D, curves: Dense, Vt: tf.Tensor2D): tf.Tensor2D {
  return tf.tidy(() => tf.add(known, tf.mul(unknown, tf.matMul(tensorOf(curves), Vt))));
}

/** `U^T Z`: factors x stations. */
export function scoresOn(U: Dense, Z: tf.Tensor2D): tf.Tensor2D {
  return tf.tidy(() => tf.matMul(tensorOf(transposed(U)), Z));
}

/** Per station `|z|^2 - |v|^2`, which is its squared residual because `U` is orthonormal. */
export function misfitOf(Z: tf.Tensor2D, Vt: tf.Tensor2D): Float64Array {
  // A product with ones sums columns without the transpose that `tf.sum` would make.
  const squaredNorms = (x: tf.Tensor2D) => tf.matMul(tf.ones([1, x.shape[0]]), tf.mul(x, x));
  return read(tf.tidy(() => tf.relu(tf.sub<tf.Tensor2D>(squaredNorms(Z), squaredNorms(Vt))))).data;
}

/** The least-squares curves for the present `V`: shrunk, for the completion, and as an orthonormal basis. */
function solveCurves({ cross, gram }: ReturnType<typeof moments>, random: Random, rowWeights: ArrayLike<number>) {
  const { values, vectors } = eigen(gram);
  const noise = Math.max(values[values.length - 1], 1e-7 * values[0], Number.MIN_VALUE);
  const shrinkage = values.map((value) => (value > noise ? 1 - noise / value : 0));
  const rotated = product(cross, vectors);
  const r = rotated.columns;
  const unbiased = tabulate(rotated.rows, r, (i, f) => rotated.data[i * r + f] / (rowWeights[i] || 1));
  const shrunk = tabulate(
    rotated.rows,
    r,
    (i, f) => shrinkage[f] && (unbiased.data[i * r + f] * shrinkage[f]) / values[f],
  );
  return { U: orthonormal(unbiased, random), shrinkage, curves: product(shrunk, transposed(vectors)) };
}

export const tensorOf = ({ rows, columns, data }: Dense) => tf.tensor2d(new Float32Array(data), [rows, columns]);

/** Copies a tensor's values and frees it. */
export function read(tensor: tf.Tensor2D): Dense {
  const matrix = dense(...tensor.shape, tensor.dataSync());
  tensor.dispose();
  return matrix;
}
