import * as tf from '@tensorflow/tfjs-core';
import { type Dense, tabulate } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import { toTensor } from '../../math/spline-statistics.js';
import type { Method } from '../method.js';
import { multiply } from '../shared/descend.js';
import { sumOfSquares, times } from '../shared/factor-algebra.js';
import { coldStart } from '../shared/factor-starts.js';
import {
  type FactorizationState,
  type Factors,
  factorization,
  type Problem,
  type Rules,
} from '../shared/factorization.js';
import { stackedCurves } from '../shared/stack.js';
import type { PlnmfParams } from './params.js';
import { type Regions, regionsOf } from './regions.js';
import { fitted, nextLoadings, residuals } from './steps.js';

/*
 * Piecewise linear NMF (Shen 2014, chapter 7). Each region r has curves W_r of its own, tied to the global curves G so
 * that a cluster means the same in all regions:
 *
 *     min  sum_r (||M_r * (Y_r - W_r V_r^T)||^2 + alpha ||W_r - G||^2) + beta ||M * (Y - G H^T)||^2,   all >= 0
 *
 * W holds the W_r side by side, and V is zero outside a station's own region. Multiplicative updates keep those zeros,
 * so one product fits all regions at once.
 */

type Tensors = Factors & { G: tf.Tensor2D; H: tf.Tensor2D };

/** A cold start from each station's departure from its region, lest the curves stand for regions and not for types. */
function startAcrossRegions(problem: Problem<PlnmfParams> & Pick<Regions, 'regions'>): Factors {
  const { stack, regions, clusters, params, random } = problem;
  const curves = stackedCurves(stack);
  const { rows: n, columns: m, data } = curves;
  const [regional, global] = [centresOf(curves, regions, params.regions), centresOf(curves, new Int32Array(n), 1)];
  const levelled = tabulate(n, m, (j, i) =>
    Math.max(0, data[j * m + i] - regional.data[regions[j] * m + i] + global.data[i]),
  );
  const { W, V } = coldStart(levelled, clusters, params.start, random);
  return { W: toTensor(W), V: toTensor(V) };
}

export function plnmfRules(previous?: Regions): Rules<PlnmfParams, { regions: Int32Array }, Tensors> {
  return {
    prepare: (problem) => ({ regions: regionsOf(problem.stack, problem, previous) }),
    begin(start, problem) {
      const { regions, clusters: k, isWarm, params } = problem;
      const count = params.regions;
      const { W: G, V: H } = isWarm || params.by === 'curves' ? start : startAcrossRegions(problem);
      const own = tabulate(regions.length, count * k, (j, column) => Number(Math.floor(column / k) === regions[j]));
      return { W: tf.tile(G, [1, count]), V: tf.mul(tf.tile(H, [1, count]), toTensor(own)), G, H };
    },
    step({ W, V, G, H }, { Y, M, params: { alpha, beta, regions: count } }) {
      const tied = () => tf.tile(G, [1, count]);
      const plus = (A: tf.Tensor, weight: number, B: tf.Tensor) => tf.add(A, tf.mul(B, weight));
      W = multiply(W, plus(times(Y, V), alpha, tied()), plus(times(fitted({ W, V }, M), V), alpha, W));
      V = nextLoadings({ W, V }, { Y, M });

      const pull = tf.mul(tf.addN(tf.split(W, count, 1)), alpha);
      const global = times(fitted({ W: G, V: H }, M), H);
      G = multiply(G, plus(pull, beta, times(Y, H)), plus(tf.mul(G, alpha * count), beta, global));
      H = nextLoadings({ W: G, V: H }, { Y, M });

      const regional = plus(sumOfSquares(residuals({ W, V }, { Y, M })), alpha, sumOfSquares(tf.sub(W, tied())));
      const objective = plus(regional, beta, sumOfSquares(residuals({ W: G, V: H }, { Y, M })));
      return { tensors: { W, V, G, H }, objective };
    },
    read: ({ V }, { regions, params }) => ({ weights: sumOfBlocks(V, params.regions), details: { region: regions } }),
  };
}

/** The sum of `count` blocks that stand side by side, times `factor`. */
function sumOfBlocks({ rows, columns, data }: Dense, count: number, factor = 1): Dense {
  const width = columns / count;
  return tabulate(rows, width, (i, c) => {
    let sum = 0;
    for (let block = 0; block < count; block++) sum += data[i * columns + block * width + c];
    return factor * sum;
  });
}

/** The next window starts from the regions' mean curves, and from each station's loadings in its own region. */
export const plnmf: Method<PlnmfParams, FactorizationState & Regions> = async (frame, context, previous) => {
  const fit = await factorization(plnmfRules(previous))(frame, context, previous);
  const { factors } = fit.state;
  const count = context.params.regions;
  const state = {
    ...fit.state,
    factors: { ...factors, W: sumOfBlocks(factors.W, count, 1 / count), V: sumOfBlocks(factors.V, count) },
    stations: frame.stations,
    regions: Int32Array.from(fit.details?.region ?? []),
  };
  return { ...fit, state };
};
