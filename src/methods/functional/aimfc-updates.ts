import * as tf from '@tensorflow/tfjs-core';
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
} from '../../math/spline-statistics.js';
import { multiply, TINY } from '../shared/descend.js';
import type { AimfcParams } from './params.js';
import type { SplineView } from './spline-view.js';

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
 */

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

export function firstFactors(problem: Problem, { U, Vt }: Pick<Factors, 'U' | 'Vt'>): Factors {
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
