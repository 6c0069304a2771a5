import * as tf from '@tensorflow/tfjs-core';
import { type Dense, squaredDistance, tabulate } from '../../math/dense.js';
import { median } from '../../math/median.js';
import { toTensor } from '../../math/spline-statistics.js';
import { multiply } from '../shared/descend.js';
import { columnNorms, sumOfSquares, times, transposedTimes } from '../shared/factor-algebra.js';
import { balanced, coldStart } from '../shared/factor-starts.js';
import { type Factors, factorization, type Rules } from '../shared/factorization.js';
import type { FactorPair } from '../shared/nndsvd.js';
import { stackedCurves } from '../shared/stack.js';
import type { SnmfBcsParams } from './params.js';
import { fitted, type Masked, nextLoadings, residuals, withUnitCurves } from './steps.js';

/*
 * NMF with unsquared errors and a cosine penalty (Zhou et al. 2020):
 *
 *     min  1/2 sum_j |M[:,j] * (Y - W V^T)[:,j]| + lambda/2 sum_ab cos(W[:,a], W[:,b]),   W, V >= 0
 *
 * No station can pull harder on the curves by being further off, and the penalty pushes the curves apart.
 * Lambda is given for stations of length 1; here they are about sqrt(bins) long.
 */

/** Bounds the weight of a station that is fitted exactly. */
const XI = 1e-4;
/** The anomaly of a station with twice the usual error. */
const BROKEN = 0.5;

/** Equation 25, with the penalty's own gradient in place of the printed one, which has half its weight. */
function nextDistinctCurves({ W, V }: Factors, data: Masked, lambda: number): tf.Tensor2D {
  const DV = tf.div(V, tf.transpose(tf.add(columnNorms(residuals({ W, V }, data)), XI)));
  const total = tf.mul(tf.sum(W, 1, true), 2 * lambda);
  const numerator = tf.add(times(data.Y, DV), tf.mul(W, transposedTimes(total, W)));
  return multiply(W, numerator, tf.add(times(fitted({ W, V }, data.M), DV), total));
}

/** 1 - 1/x, where x is the station's root mean square error over the median station's. */
function residualAnomaly({ W, V }: FactorPair, data: Masked): Float64Array {
  const errors = tf.tidy(() => {
    const lengths = columnNorms(residuals({ W: toTensor(W), V: toTensor(V) }, data));
    return tf.div(lengths, columnNorms(data.M)).dataSync();
  });
  const usual = Math.max(XI, median(errors));
  return Float64Array.from(errors, (error) => Math.max(0, 1 - usual / error));
}

/**
 * Draws points in towards the median point, until none is farther from it than `reachOf(distances)`. The start and the
 * read-out minimize squares, and would otherwise give a broken station a curve or a cluster of its own.
 */
function reinedIn(points: Dense, reachOf: (distances: Float64Array) => number): Dense {
  const { rows, columns, data } = points;
  const centre = tabulate(1, columns, (_, c) => median(tabulate(rows, 1, (j) => data[j * columns + c]).data));
  const distances = tabulate(rows, 1, (j) => Math.sqrt(squaredDistance(points, j, centre, 0))).data;
  // Where most stations are identical, the others are all there is to tell apart.
  const reach = reachOf(distances) || Infinity;
  const kept = distances.map((distance) => Math.min(1, reach / distance));
  return tabulate(rows, columns, (j, c) => centre.data[c] + kept[j] * (data[j * columns + c] - centre.data[c]));
}

const upperQuartile = (values: Float64Array) => values.slice().sort()[Math.floor(0.75 * values.length)];

export const snmfBcsRules: Rules<SnmfBcsParams, object, Factors> = {
  begin(start, { isWarm, stack, clusters, params, random }) {
    if (isWarm) return withUnitCurves(start);
    const { W, V } = coldStart(reinedIn(stackedCurves(stack), upperQuartile), clusters, params.start, random);
    return withUnitCurves({ W: toTensor(W), V: toTensor(V) });
  },
  step({ W, V }, problem) {
    const lambda = problem.params.lambda * Math.sqrt(W.shape[0]);
    V = nextLoadings({ W, V }, problem);
    const tensors = withUnitCurves({ W: nextDistinctCurves({ W, V }, problem, lambda), V });
    const cosines = sumOfSquares(tf.sum(tensors.W, 1));
    const errors = tf.sum(columnNorms(residuals(tensors, problem)));
    return { tensors, objective: tf.mul(tf.add(errors, tf.mul(cosines, lambda)), 0.5) };
  },
  read(factors, problem) {
    const anomaly = residualAnomaly(factors, problem);
    const farthestHealthy = (distances: Float64Array) =>
      distances.reduce((most, distance, j) => (anomaly[j] > BROKEN ? most : Math.max(most, distance)), 0);
    return { features: reinedIn(balanced(factors).V, farthestHealthy), anomaly };
  },
};

export const snmfBcs = factorization(snmfBcsRules);
