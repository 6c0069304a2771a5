import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../../errors.js';
import type { Frame, View } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import type { Method } from '../method.js';
import { timesTransposed } from '../shared/factor-algebra.js';
import { type FactorizationState, type Factors, factorization, type Rules } from '../shared/factorization.js';
import type { ScaledView } from '../shared/scaling.js';
import { type StackedView, stackViews } from '../shared/stack.js';
import { Alignment, type UnitReading } from './alignment.js';
import { searchLags } from './lag-search.js';
import type { TinmfParams } from './params.js';
import { type Masked, nextCurves, nextLoadings } from './steps.js';

/*
 * Transformation-invariant NMF (Shen 2014, chapter 2, algorithm 2), with shifts in time as the transformations:
 *
 *     min  sum_j |x_j(t + lag_j) - W V[j,:]^T|^2 + gamma lag_j^2,   W, V >= 0,   |lag_j| <= max-lag
 *
 * x_j is station j's curve over all views, scaled to length 1; its mask shifts with it. An iteration takes several
 * Lee-Seung updates, then one step of each lag.
 */

interface TinmfState extends FactorizationState {
  /** In bins, for the stations of `factors`. */
  readonly lags: Float64Array;
}

/** The aligned curves times their weights, and the weights; bins x stations. Observed cells weigh about 1. */
function weightedCells({ stack: { bins, stations } }: Alignment, read: (station: number) => UnitReading) {
  const n = stations.length;
  const [Y, M] = [new Float32Array(bins * n), new Float32Array(bins * n)];
  for (let j = 0; j < n; j++) {
    const { values, weights } = read(j);
    for (let i = 0; i < bins; i++) {
      M[i * n + j] = bins * weights[i];
      Y[i * n + j] = bins * weights[i] * values[i];
    }
  }
  return { Y, M };
}

export function tinmfRules(alignment: Alignment): Rules<TinmfParams, object, Factors & Masked> {
  const { bins, stations, views } = alignment.stack;
  const n = stations.length;
  const toTensors = ({ Y, M }: ReturnType<typeof weightedCells>) => ({
    Y: tf.tensor2d(Y, [bins, n]),
    M: tf.tensor2d(M, [bins, n]),
  });
  const first = weightedCells(alignment, (j) => alignment.read(j));
  return {
    // The starts are to be made from the aligned curves.
    scale: ({ variable }: View) => alignedView(views.filter((view) => view.variable === variable)[0], first),
    begin: (factors) => ({ ...factors, ...toTensors(first) }),
    step({ W, V, Y, M }, { params }) {
      for (let update = 0; update < params.updates; update++) {
        ({ W, V } = tf.tidy(() => {
          const curves = nextCurves({ W, V }, { Y, M });
          return { W: curves, V: nextLoadings({ W: curves, V }, { Y, M }) };
        }));
      }
      const models = timesTransposed(V, W).dataSync();
      let objective = 0;
      const cells = weightedCells(alignment, (j) => {
        const model = models.subarray(j * bins, (j + 1) * bins);
        const reading = alignment.refine(j, model);
        objective += alignment.cost(reading, alignment.lags[j], model);
        return reading;
      });
      return { tensors: { W, V, ...toTensors(cells) }, objective: tf.scalar(objective) };
    },
  };
}

/** A weight under this counts as a gap, for the starts, which take a mask of zeros and ones. */
const LEAST_WEIGHT = 0.1;

function alignedView(view: StackedView, cells: ReturnType<typeof weightedCells>): ScaledView {
  const n = view.counts.length;
  const [Y, M] = [cells.Y, cells.M].map((all) => all.subarray(view.firstRow * n, view.firstRow * n + view.Y.length));
  const O = M.map((weight) => Number(weight >= LEAST_WEIGHT));
  const counts = new Float32Array(n);
  for (let at = 0; at < O.length; at++) counts[at % n] += O[at];
  return { ...view, Y: Y.map((weighted, at) => O[at] && weighted / M[at]), O, counts };
}

/** A curve on `grid`, made later by `delay`. It keeps its end values beyond the grid. */
function delayed(curve: Float64Array, grid: Float64Array, delay: number): Float64Array {
  let left = 0;
  return grid.map((time) => {
    while (left + 1 < grid.length && grid[left + 1] <= time - delay) left++;
    if (left + 1 === grid.length) return curve[left];
    const share = Math.max(0, (time - delay - grid[left]) / (grid[left + 1] - grid[left]));
    return curve[left] + share * (curve[left + 1] - curve[left]);
  });
}

function refuseFeatures({ views }: Frame): void {
  const table = views.find(({ unordered }) => unordered);
  if (!table) return;
  throw new InputError(
    `Method tinmf shifts curves in time, and ${JSON.stringify(table.variable)} is a table of features. Use --method nmf.`,
  );
}

export const tinmf: Method<TinmfParams, TinmfState> = async (frame, context, previous) => {
  refuseFeatures(frame);
  const alignment = new Alignment(stackViews(frame), context.params);
  const { lags, unit, stack } = alignment;
  const positions = positionsIn(previous?.factors.stations ?? [], frame.stations);
  lags.set(Array.from(positions, (at) => previous?.lags[at] ?? 0));
  await searchLags(alignment, positions.filter((at) => at >= 0).length >= lags.length / 2, context);

  const fit = await factorization(tinmfRules(alignment))(frame, context, previous);
  const amplitudes = lags.map((_, j) => alignment.read(j).amplitude);
  return {
    ...fit,
    state: { ...fit.state, lags },
    details: {
      lag: lags,
      ...(frame.window && { lagSeconds: lags.map((lag) => (lag * unit) / 1000) }),
      amplitude: amplitudes,
    },
    estimate(view, station) {
      const { grid, offset } = stack.views[view];
      const aligned = fit.estimate?.(view, station) ?? grid.map(() => NaN);
      return delayed(aligned, grid, lags[station] * unit).map(
        (value) => offset + amplitudes[station] * (value - offset),
      );
    },
  };
};
