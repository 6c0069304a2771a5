import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, tabulate, takeRows } from '../../math/dense.js';
import { eigen, orthonormal, product, transposed } from '../../math/linear.js';
import { median } from '../../math/median.js';
import { gaussian, type Random } from '../../math/random.js';
import { complete, misfitOf, moments, read, scoresOn, squaredNorms, tensorOf, tensorsOf } from './kernels.js';
import { FAR_OUT } from './outliers.js';
import { scoreAll } from './scores.js';
import { type Columns, columnsOf, type Table } from './table.js';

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

interface Context {
  readonly random: Random;
  pause(): Promise<void>;
}

const MAX_SWEEPS = 30;
const TOLERANCE = 2e-3;

/** Completions for a station that is scored without a past. The first has no scores to go by. */
const COLD_COMPLETIONS = 7;

/**
 * Starts from a number of random factors, or from last window's `V`. That is so close that one sweep does: what it
 * leaves undone the next window takes up.
 */
export async function factorize(
  table: Table,
  { panel, isTrusted }: { panel: Int32Array; isTrusted(station: number): boolean },
  start: Dense | number,
  context: Context,
): Promise<Factors> {
  const past = typeof start === 'number' ? undefined : start;
  const columns = columnsOf(table);
  const learnt = await learn(columns, (at) => isTrusted(panel[at]), past ? takeRows(past, panel) : start, context);
  if (panel.length === table.stations) return learnt;
  // `curves` goes with last window's scores, and the shrunk `U` with this one's.
  const completion = past
    ? { curves: learnt.curves, start: past, rounds: 1 }
    : { curves: scaledColumns(learnt.U, learnt.shrinkage), rounds: COLD_COMPLETIONS };
  const all = { rows: table.views.flatMap(({ rows }) => rows), scales: columns.scales };
  return { ...learnt, ...(await scoreAll(all, learnt.U, completion, context.pause)) };
}

async function learn(columns: Columns, isTrusted: (at: number) => boolean, start: Dense | number, context: Context) {
  const { shape } = columns;
  const [known, unknown] = tensorsOf(columns);
  const trust = trustOf(read(squaredNorms(known)).data, isTrusted);
  const totalTrust = trust.reduce((sum, weight) => sum + weight, 0);
  const t = tensorOf(dense(1, trust.length, trust));
  const isWarm = typeof start !== 'number';
  const randomCurves = (rank: number) => tabulate(shape[0], rank, () => gaussian(context.random));
  let Vt = isWarm ? tensorOf(transposed(start)) : scoresOn(randomCurves(start), known);
  let Z = known;
  try {
    const objectives: number[] = [];
    for (;;) {
      // Before the first completion gaps count as zeros, which dividing by each row's mean weight makes up for.
      const rowWeights = Z === known ? rowWeightsOf(unknown) : [];
      const solved = solveCurves({ ...moments(Z, Vt, t), totalTrust }, context.random, rowWeights);
      if (Z !== known) Z.dispose();
      Z = complete(known, unknown, solved.curves, Vt);
      Vt.dispose();
      Vt = scoresOn(solved.U, Z);
      const misfit = misfitOf(Z, Vt);
      const [before, after] = [objectives.at(-1), misfit.reduce((sum, x, j) => sum + x * trust[j], 0) / totalTrust];
      objectives.push(after);
      const converged = isWarm || (before !== undefined && Math.abs(before - after) <= TOLERANCE * before + 1e-7);
      if (converged || objectives.length >= MAX_SWEEPS) {
        return { ...solved, V: read(tf.transpose(Vt)), misfit, objectives, converged };
      }
      await context.pause();
    }
  } finally {
    tf.dispose([known, unknown, t, Vt, Z]);
  }
}

/** Each station's weight: 0 if it seems broken, and under 1 if it is far enough out to bend the factors. */
function trustOf(energies: Float64Array, isTrusted: (at: number) => boolean): Float64Array {
  const cap = FAR_OUT ** 2 * median(energies) || Number.POSITIVE_INFINITY;
  return energies.map((energy, at) => (isTrusted(at) ? Math.min(1, cap / energy) : 0));
}

function rowWeightsOf(unknown: tf.Tensor2D): Float64Array {
  return read(tf.mean<tf.Tensor2D>(unknown, 1, true)).data.map((share) => Math.max(0, 1 - share));
}

/** The least-squares curves for the present `V`: shrunk, for the completion, and as an orthonormal basis. */
function solveCurves(
  { cross, gram, totalTrust }: ReturnType<typeof moments> & { totalTrust: number },
  random: Random,
  rowWeights: ArrayLike<number>,
) {
  const { values, vectors } = eigen(gram);
  // In a small network a station's gaps can become a factor of their own, and would then be filled with themselves.
  const ofOneStation = values.reduce((sum, value) => sum + value, 0) / totalTrust;
  const noise = Math.max(values[values.length - 1], ofOneStation / 2, Number.MIN_VALUE);
  const shrinkage = values.map((value) => (value > noise ? 1 - noise / value : 0));
  const { rows, columns: r, data } = product(cross, vectors);
  const unbiased = tabulate(rows, r, (i, f) => data[i * r + f] / (rowWeights[i] || 1));
  const gains = shrinkage.map((share, f) => share && share / values[f]);
  const curves = product(scaledColumns(unbiased, gains), transposed(vectors));
  return { U: orthonormal(unbiased, random), shrinkage, curves };
}

function scaledColumns(matrix: Dense, gains: readonly number[]): Dense {
  return { ...matrix, data: matrix.data.map((value, at) => value * gains[at % gains.length]) };
}
