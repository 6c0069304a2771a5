import * as tf from '@tensorflow/tfjs-core';
import { type Dense, rowOf } from '../../math/dense.js';
import { toTensor } from '../../math/spline-statistics.js';
import type { Frame, View } from '../../windows/frame.js';
import type { Fit, FitContext, Method } from '../method.js';
import { type Descent, descend } from './descend.js';
import { toDense } from './factor-algebra.js';
import { balanced, coldStart, type SavedFactorPair, saveFactors, warmStart } from './factor-starts.js';
import type { FactorPair } from './nndsvd.js';
import { warmStopping } from './params.js';
import { asMemberships, type ReadOutState, readOut } from './read-out.js';
import type { ScaledView } from './scaling.js';
import { type Stack, stackedCurves, stackViews } from './stack.js';
import type { Start } from './start-param.js';

/** `Y ~ W V^T`. W: bins x factors. V: stations x factors. A method may carry further tensors beside them. */
export type Factors = { W: tf.Tensor2D; V: tf.Tensor2D };

/** With a `base` (bins x 1) among its tensors, a method's model is `base + W V^T`. */
type Model = FactorPair & { readonly base?: Dense };

export interface FactorizationParams {
  readonly start: Start;
  readonly iterations: number;
  readonly tolerance: number;
  readonly warmSteps?: number;
}

export interface FactorizationState {
  readonly factors: SavedFactorPair;
  readonly readOut?: ReadOutState;
}

/** One frame, ready to be factorized. */
export interface Problem<Params> extends FitContext<Params> {
  readonly frame: Frame;
  readonly stack: Stack;
  /** The stack as tensors, bins x stations: `Y` is non-negative, and zero wherever the mask `M` is. */
  readonly Y: tf.Tensor2D;
  readonly M: tf.Tensor2D;
  /** Whether the start comes from the previous window. */
  readonly isWarm: boolean;
}

/** What sets one factorization apart. `prepare`, `begin` and `step` run inside `tf.tidy`. */
export interface Rules<Params, Constants, Tensors extends Factors> {
  /** Takes the units off a view. By default `scaleView`. */
  scale?(view: View): ScaledView;
  /** The number of factors. By default that of the clusters. */
  rank?(context: FitContext<Params>): number;
  /** Whatever stays fixed during the fit, such as a graph. It joins the problem, and its tensors are freed afterwards. */
  prepare?(problem: Problem<Params>): Constants;
  /** Adapts the start, whose V has columns of norm sqrt(stations / factors), and adds any further tensors. */
  begin?(start: Factors, problem: Problem<Params> & Constants): Tensors;
  /** One iteration, and the objective after it. */
  step(
    tensors: Tensors,
    problem: Problem<Params> & Constants,
    iteration: number,
  ): { tensors: Tensors; objective: tf.Tensor };
  /** Takes the place of `descend`, for a method with an outer loop or a stopping rule of its own. */
  solve?(
    start: Tensors,
    step: (tensors: Tensors, iteration: number) => { tensors: Tensors; objective: tf.Tensor },
    problem: Problem<Params> & Constants,
  ): Promise<Descent<Tensors>>;
  /** What the clusters are read from. By default k-means on the balanced V. */
  read?(factors: FactorPair, problem: Problem<Params> & Constants): Reading;
}

/** Stations x anything for k-means, or non-negative stations x clusters whose largest entry names the cluster. */
export type Reading = ({ features: Dense } | { weights: Dense }) & Pick<Fit, 'anomaly' | 'details' | 'labels'>;

/** Makes a method of a factorization's rules, adding views, gaps, starts, the read-out, estimates and state. */
export function factorization<
  Params extends FactorizationParams,
  Constants extends object = object,
  Tensors extends Factors = Factors,
>(rules: Rules<Params, Constants, Tensors>): Method<Params, FactorizationState> {
  return async (frame, context, previous) => {
    const stack = stackViews(frame, rules.scale);
    const rank = rules.rank?.(context) ?? context.clusters;
    const warm = warmStart(stack, rank, previous?.factors);
    const start = warm ?? coldStart(stackedCurves(stack), rank, context.params.start, context.random);
    await context.pause();
    const [Y, M] = [stack.Y, stack.M].map((cells) => tf.tensor2d(cells, [stack.bins, frame.stations.length]));
    const params = warm ? warmStopping(context.params) : context.params;
    const given = { ...context, params, frame, stack, Y, M, isWarm: warm !== undefined };
    let constants: tf.TensorContainer = {};
    try {
      constants = tf.tidy(() => rules.prepare?.(given) as tf.TensorContainer);
      const problem = { ...given, ...(constants as Constants) };
      const { factors, ...progress } = await fitFactors(rules, start, problem);
      const reading = rules.read?.(factors, problem) ?? { features: balanced(factors).V };
      const { memberships, state } =
        'weights' in reading
          ? { memberships: asMemberships(reading.weights), state: undefined }
          : readOut(frame, reading.features, context, previous?.readOut);
      return {
        ...progress,
        state: { factors: saveFactors(stack, factors), ...(state && { readOut: state }) },
        memberships,
        anomaly: reading.anomaly,
        details: reading.details,
        labels: reading.labels,
        estimate: (view, station) => fittedCurve(stack, factors, view, station),
      };
    } finally {
      tf.dispose([Y, M, constants]);
    }
  };
}

async function fitFactors<Params extends FactorizationParams, Constants, Tensors extends Factors>(
  rules: Rules<Params, Constants, Tensors>,
  start: FactorPair,
  problem: Problem<Params> & Constants,
) {
  const first = tf.tidy(() => {
    const factors = { W: toTensor(start.W), V: toTensor(start.V) };
    return rules.begin?.(factors, problem) ?? (factors as Tensors);
  });
  const step = (tensors: Tensors, iteration: number) => rules.step(tensors, problem, iteration);
  const { tensors, ...progress } = await (rules.solve ?? descend<Tensors>)(first, step, problem);
  const { W, V, base }: Factors & { base?: tf.Tensor2D } = tensors;
  const factors: Model = { W: toDense(W), V: toDense(V), base: base && toDense(base) };
  tf.dispose(tensors);
  return { factors, ...progress };
}

function fittedCurve({ views }: Stack, { W, V, base }: Model, view: number, station: number): Float64Array {
  const { grid, firstRow, offset, scale } = views[view];
  const loadings = rowOf(V, station);
  const modelAt = (row: number) => rowOf(W, row).reduce((sum, w, c) => sum + w * loadings[c], base?.data[row] ?? 0);
  return grid.map((_, bin) => offset + scale * modelAt(firstRow + bin));
}
