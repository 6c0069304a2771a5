import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, joinColumns, rowOf, tabulate } from '../../math/dense.js';
import {
  type BandLayout,
  bandLayout,
  curveTerms,
  fittedCurveTerm,
  fittedLoadingTerm,
  type LoadingTerms,
  loadingTerms,
  type SplineStatistics,
  splineStatistics,
  squaredResiduals,
  toTensor,
} from '../../math/spline-statistics.js';
import type { Method } from '../method.js';
import { basisFor } from '../shared/basis.js';
import { descend, multiply, TINY } from '../shared/descend.js';
import { withVariance } from '../shared/geometry.js';
import { curveCoordinates, type ReadOutState, readOut } from '../shared/read-out.js';
import { scaleView } from '../shared/scaling.js';
import { type SavedFactors, type SplineView, startFactors } from './aimfc-start.js';
import type { AimfcParams } from './params.js';

/*
 * Adaptive incomplete multi-view functional clustering (Zhao 2024, chapter 5), with all factors non-negative:
 *
 *     min  sum_v  N_v / m_v * rms(O_v * (Y_v - Phi U_v V_v^T))  +  a ||V_v - V*||^2  +  b ||V_v||_{2,1}
 *
 * View v has m_v bins and N_v observed cells. The thesis weights the squared residual by its inverse norm; the unsquared
 * form is the quantity which that makes fall. Three things are added to the thesis:
 * - The residual is counted per station, so that a and b mean the same for any size of frame.
 * - The columns of V* have a fixed norm. Otherwise scale drains from V into U and switches the consensus off.
 * - A station that lacks a view is left out of that view's consensus term.
 *
 * The thesis gives no read-out. Here it is k-means on the fitted curves, with each view's spread weighing the same; the
 * consensus stands in for a view that a station lacks.
 */

export interface AimfcState {
  readonly factors: SavedFactors;
  readonly readOut: ReadOutState;
}

export type Problem = {
  readonly statistics: SplineStatistics;
  readonly band: BandLayout;
  /** views x 1 x n: `a` where the station has the view, else 0. */
  readonly a: tf.Tensor3D;
  readonly b: number;
  /** views x 1 x 1 each: N_v and m_v. */
  readonly cells: tf.Tensor3D;
  readonly bins: tf.Tensor3D;
};

/** U: views x p x r. Vt: views x r x n. consensus (V*): 1 x r x n. w: views x 1 x 1. */
export type Factors = Record<'U' | 'Vt' | 'consensus' | 'w', tf.Tensor3D>;

/** Keeps the weight of a view that fits exactly finite, and lies above float32's rounding of the residual. */
const LEAST_MEAN_SQUARE = 1e-4;

export const aimfc: Method<AimfcParams, AimfcState> = async (frame, context, previous) => {
  const views: SplineView[] = frame.views.map((view) => ({
    variable: view.variable,
    ...scaleView(view),
    ...basisFor(view, frame.window, context.params.basis),
  }));
  await context.pause();
  const start = startFactors(frame.stations, views, context, previous?.factors);
  await context.pause();
  const problem = problemOf(views, context.params);
  try {
    const { tensors, objectives, converged } = await descend(
      tf.tidy(() => firstFactors(problem, start)),
      (factors) => iterate(problem, factors),
      context,
    );
    const [U, V, [consensus]] = [slices(tensors.U), ...[tensors.Vt, tensors.consensus].map(transposedSlices)];
    const viewWeights = tensors.w.dataSync().slice();
    tf.dispose(tensors);

    const saved = views.map(({ variable, first }, v) => ({ variable, first, U: U[v], V: V[v] }));
    const loadings = views.map(({ counts }, v) =>
      tabulate(counts.length, consensus.columns, (j, c) => rowOf(counts[j] > 0 ? V[v] : consensus, j)[c]),
    );
    const features = joinColumns(loadings.map((own, v) => withVariance(curveCoordinates(U[v], own), 1)));
    await context.pause();
    const { memberships, state } = readOut(frame, features, context, previous?.readOut);
    return {
      state: { factors: { stations: frame.stations, views: saved, consensus }, readOut: state },
      memberships,
      objectives,
      converged,
      viewWeights,
      estimate: (v, j) => fittedCurve(views[v], U[v], rowOf(loadings[v], j)),
    };
  } finally {
    tf.dispose(problem);
  }
};

export function problemOf(views: readonly SplineView[], { consensus, sparsity }: AimfcParams): Problem {
  return tf.tidy(() => {
    const counts = tf.stack(views.map((view) => tf.tensor2d(view.counts, [1, view.counts.length])));
    return {
      statistics: splineStatistics(views),
      band: bandLayout(views[0].Phi.columns),
      a: tf.mul<tf.Tensor3D>(tf.minimum(counts, 1), consensus / views.length),
      b: sparsity / views.length,
      cells: tf.sum<tf.Tensor3D>(counts, 2, true),
      bins: tf.tensor3d(views.map(({ Phi }) => [[Phi.rows]])),
    };
  });
}

export function firstFactors(problem: Problem, views: readonly { U: Dense; V: Dense }[]): Factors {
  const U = tf.stack(views.map((view) => toTensor(view.U))) as tf.Tensor3D;
  const Vt = tf.transpose(tf.stack(views.map((view) => toTensor(view.V))), [0, 2, 1]) as tf.Tensor3D;
  const rms = residualRms(problem, loadingTerms(problem.statistics, problem.band, U), Vt);
  return { U, Vt, consensus: updateConsensus(problem, Vt), w: weightsOf(problem, rms) };
}

export function iterate(problem: Problem, factors: Factors): { tensors: Factors; objective: tf.Tensor } {
  const U = updateU(problem, factors);
  const terms = loadingTerms(problem.statistics, problem.band, U);
  const Vt = updateV(problem, terms, factors);
  const consensus = updateConsensus(problem, Vt);
  const rms = residualRms(problem, terms, Vt);
  const objective = tf.addN([
    tf.sum(tf.mul(rms, tf.div(problem.cells, problem.bins))),
    tf.sum(tf.mul(problem.a, tf.squaredDifference(Vt, consensus))),
    tf.mul(tf.sum(rowNorms(Vt)), problem.b),
  ]);
  return { tensors: { U, Vt, consensus, w: weightsOf(problem, rms) }, objective };
}

/** U <- U * (Phi^T (O * Y) V) / (Phi^T R V), with R = O * (Phi U V^T). */
function updateU({ statistics, band }: Problem, { U, Vt }: Factors): tf.Tensor3D {
  const terms = curveTerms(statistics, band, Vt);
  return multiply(U, terms.target, fittedCurveTerm(terms, band, U));
}

/** V <- V * (w (O * Y)^T B + a V*) / (w R^T B + a V + b V / (2 rownorm(V))), with B = Phi U. */
function updateV({ a, b }: Problem, terms: LoadingTerms, { Vt, consensus, w }: Factors): tf.Tensor3D {
  const shrinkage = tf.add(a, tf.div(b / 2, rowNorms(Vt)));
  return multiply(
    Vt,
    tf.add(tf.mul(w, terms.target), tf.mul(a, consensus)),
    tf.add(tf.mul(w, fittedLoadingTerm(terms, Vt)), tf.mul(shrinkage, Vt)),
  );
}

/** The mean of each station's views, rescaled so that columns have the norm they would have as even 0/1 indicators. */
function updateConsensus({ a }: Problem, Vt: tf.Tensor3D): tf.Tensor3D {
  const pull = tf.sum(a, 0, true);
  const mean = tf.div(tf.sum(tf.mul(a, Vt), 0, true), pull);
  const meanSquare = tf.div(tf.sum(tf.mul(pull, tf.square(mean)), 2, true), tf.sum(pull));
  return tf.mul(mean, tf.rsqrt(tf.add(tf.mul(meanSquare, Vt.shape[1]), TINY)));
}

function residualRms({ statistics, cells }: Problem, terms: LoadingTerms, Vt: tf.Tensor3D): tf.Tensor3D {
  const squares = tf.reshape(tf.sum(squaredResiduals(statistics, terms, Vt), 1), cells.shape);
  return tf.sqrt(tf.add<tf.Tensor3D>(tf.div(squares, cells), LEAST_MEAN_SQUARE));
}

const weightsOf = ({ bins }: Problem, rms: tf.Tensor3D) => tf.div<tf.Tensor3D>(0.5, tf.mul(bins, rms));

const rowNorms = (Vt: tf.Tensor3D) => tf.sqrt(tf.add(tf.sum(tf.square(Vt), 1, true), TINY));

function slices(tensor: tf.Tensor3D): Dense[] {
  const [count, rows, columns] = tensor.shape;
  const values = tensor.dataSync();
  const size = rows * columns;
  return Array.from({ length: count }, (_, v) => dense(rows, columns, values.subarray(v * size, (v + 1) * size)));
}

function transposedSlices(tensor: tf.Tensor3D): Dense[] {
  const transposed = tf.transpose(tensor, [0, 2, 1]);
  const matrices = slices(transposed);
  transposed.dispose();
  return matrices;
}

function fittedCurve({ Phi, offset, scale }: SplineView, U: Dense, loadings: Float64Array): Float64Array {
  const times = (matrix: Dense, vector: Float64Array) =>
    Float64Array.from({ length: matrix.rows }, (_, i) =>
      rowOf(matrix, i).reduce((sum, x, c) => sum + x * vector[c], 0),
    );
  return times(Phi, times(U, loadings)).map((value) => offset + scale * value);
}
