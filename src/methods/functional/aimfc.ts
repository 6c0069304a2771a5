import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { curveTerms, toTensor } from '../../math/spline-statistics.js';
import type { Frame } from '../../windows/frame.js';
import { type Followed, follow, sampleSize } from '../adaptive/follow.js';
import { samplingOf } from '../adaptive/sample.js';
import type { FitContext, Method } from '../method.js';
import { descend } from '../shared/descend.js';
import { warmStopping } from '../shared/params.js';
import type { ReadOutState } from '../shared/read-out.js';
import { type FittedView, fittedCurve, patternsOf, streamScores, tableScores } from './aimfc-reading.js';
import { FLOOR, freshFactors, type SavedFactors, type Start, shiftedFactors } from './aimfc-start.js';
import { type Factors, firstFactors, iterate, type Problem, problemOf } from './aimfc-updates.js';
import { bestCurves } from './best-curves.js';
import type { AimfcParams } from './params.js';
import { type SplineView, splineViewOf } from './spline-view.js';

/*
 * frame -> spline statistics -> the last window's factors, shifted -> a few multiplicative steps -> clusters.
 * aimfc-updates.ts has the objective. The thesis gives no read-out, so the loadings go through the default method's.
 */

export interface AimfcState {
  readonly factors: SavedFactors;
  /** State of format version 1 has `readOut` in its place. */
  readonly followed?: Followed;
  readonly readOut?: ReadOutState;
}

/** A stream's put the knots of a week three hours apart. */
const SPLINES = { stream: 59, table: 30 };

/** With only as many factors as clusters, the network's common curve and a few odd stations take them all. */
const LEAST_FACTORS = 8;

export const aimfc: Method<AimfcParams, AimfcState> = async (frame, context, previous) => {
  const { stations, window } = frame;
  const size = context.params.basis ?? (window ? SPLINES.stream : SPLINES.table);
  const views: SplineView[] = [];
  for (const view of frame.views) views.push(await splineViewOf(view, window, size, context.pause));
  const { U, V, consensus, viewWeights, ...progress } = await factorize(frame, views, context, previous?.factors);

  const fitted = views.map((view, v): FittedView => {
    const loadingOf = (j: number, c: number) => (view.counts[j] > 0 ? V[v] : consensus).data[j * consensus.columns + c];
    return { ...view, U: U[v], V: tabulate(stations.length, consensus.columns, loadingOf), weight: viewWeights[v] };
  });
  const { order } = samplingOf(stations.length);
  const sample = order.slice(0, sampleSize(frame, context.clusters));
  const scores = window ? streamScores(fitted, order) : tableScores(fitted);
  const scene = { scores, sample, aspects: (points: Dense) => [points] };
  const { followed, ...clusters } = await follow(frame, scene, context, previous && followedIn(previous, context));
  const saved = views.map(({ variable, first }, v) => ({ variable, first, U: U[v], V: V[v] }));
  return {
    ...progress,
    ...clusters,
    state: { factors: { stations, views: saved, consensus }, followed },
    viewWeights,
    estimate: (v, j) => fittedCurve(fitted[v], rowOf(fitted[v].V, j)),
    patterns: () => patternsOf(fitted, consensus),
  };
};

async function factorize(
  { stations }: Frame,
  views: readonly SplineView[],
  context: FitContext<AimfcParams>,
  previous?: SavedFactors,
) {
  const { params, pause } = context;
  const wanted = params.factors ?? Math.max(LEAST_FACTORS, context.clusters);
  const rank = Math.min(wanted, stations.length, views.length * views[0].Phi.columns);
  const shifted = shiftedFactors(stations, views, rank, previous);
  const start = shifted ?? freshFactors(views, rank, context);
  await pause();
  const problem = problemOf(views, params);
  try {
    const { tensors, ...progress } = await descend(
      tf.tidy(() => begin(problem, start)),
      (factors) => iterate(problem, factors),
      { params: shifted ? warmStopping(params) : params, pause },
    );
    const [U, V, [consensus]] = [slices(tensors.U), ...[tensors.Vt, tensors.consensus].map(transposedSlices)];
    const viewWeights = tensors.w.dataSync().slice();
    tf.dispose(tensors);
    return { ...progress, U, V, consensus, viewWeights };
  } finally {
    tf.dispose(problem);
  }
}

function begin(problem: Problem, start: Start): Factors {
  const U = tf.stack(start.map((view) => toTensor(view.U))) as tf.Tensor3D;
  const Vt = tf.transpose(tf.stack(start.map((view) => toTensor(view.V))), [0, 2, 1]) as tf.Tensor3D;
  return firstFactors(problem, { U: bestCurves(curveTerms(problem.statistics, problem.band, Vt), U, FLOOR), Vt });
}

function followedIn({ followed, readOut }: AimfcState, { clusters: count }: FitContext<unknown>): Followed | undefined {
  if (followed || !readOut || readOut.clusters.some((cluster) => cluster >= count)) return followed;
  return { ...readOut, windows: 1, clusters: { clusters: readOut.clusters, count, reviewIn: 1, isDoubted: false } };
}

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
