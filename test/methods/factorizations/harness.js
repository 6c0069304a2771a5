import * as tf from '@tensorflow/tfjs-core';
import { expect } from 'vitest';
import { argmaxRows } from '../../../src/math/dense.js';
import { seededRandom } from '../../../src/math/random.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { checkParams } from '../../../src/methods/params.js';
import { findMethod } from '../../../src/methods/registry.js';
import { stackViews } from '../../../src/methods/shared/stack.js';
import { frameOfCurves } from '../../support/frames.js';
import { matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';

export const contextOf = (id, params = {}, rest = {}) => ({
  clusters: 3,
  chooseClusters: false,
  params: checkParams(findMethod(id), params),
  random: seededRandom(0),
  pause: async () => {},
  ...rest,
});

/** A method's own answer for `{ variable: curves }`, or for a frame. */
export async function fitWith(id, readings, params, { previous, ...rest } = {}) {
  const frame = readings.stations ? readings : frameOfCurves(readings);
  return (await findMethod(id).load())(frame, contextOf(id, params, rest), previous);
}

export const factorsOf = ({ state: { factors } }) => ({ W: nested(factors.W), V: nested(factors.V) });
export const ariOf = (classes, { memberships }) => scoreClusters(classes, argmaxRows(memberships)).ari;

export function randomMatrix(rows, columns, seed) {
  const random = seededRandom('matrix', seed);
  return matrix(rows, columns, () => 0.2 + random());
}

/** Nine stations with two variables of unequal length, and a share of gaps. */
export function smallReadings(missing = 0.2) {
  const random = seededRandom('readings');
  const curves = (bins) => matrix(9, bins, () => (random() < missing ? NaN : 1 + 3 * random()));
  return { a: curves(7), b: curves(5) };
}

/**
 * A method's rules on `readings`. `Y` and `M` are the scaled data, and `W` and `V` a random start. `begin` and `run` take
 * and give nested arrays; `run` also gives the objective after each of its steps.
 */
export function bench(id, rules, params, readings = smallReadings()) {
  const frame = frameOfCurves(readings);
  const stack = stackViews(frame, rules.scale);
  const [Y, M] = [stack.Y, stack.M].map((data) => nested({ rows: stack.bins, columns: frame.stations.length, data }));
  const mapped = (all, change) => Object.fromEntries(Object.entries(all).map(([name, A]) => [name, change(A)]));
  const within = (arrays, work) => {
    let result;
    tf.tidy(() => {
      const given = { ...contextOf(id, params), frame, stack, Y: tf.tensor(Y), M: tf.tensor(M), isWarm: true };
      const tensors = mapped(arrays, (A) => tf.tensor(A));
      result = mapped(work(tensors, { ...given, ...rules.prepare?.(given) }), (A) => A.arraySync());
    });
    return result;
  };
  const run = (arrays, steps = 1, first = 0) =>
    within(arrays, (tensors, problem) => {
      const objectives = Array.from({ length: steps }, (_, at) => {
        const next = rules.step(tensors, problem, first + at);
        tensors = next.tensors;
        return next.objective;
      });
      return { ...tensors, objectives: tf.stack(objectives) };
    });
  const [W, V] = [randomMatrix(Y.length, 3, 'W'), randomMatrix(Y[0].length, 3, 'V')];
  return { stack, Y, M, W, V, run, begin: (arrays) => within(arrays, rules.begin) };
}

export function expectNeverRises(objectives) {
  for (const [at, objective] of objectives.slice(1).entries()) {
    expect(objective).toBeLessThanOrEqual(objectives[at] * (1 + 1e-5));
  }
  expect(objectives.at(-1)).toBeLessThan(objectives[0]);
}

export const least = (...matrices) => Math.min(...matrices.flat(2));

// Float64 counterparts of the steps that the methods share.
export const masked = (M, A) => zip((m, a) => m * a, M, A);
export const model = (W, V) => product(W, transpose(V));
export const gram = (A) => product(transpose(A), A);
export const norms = (A) => transpose(A).map((column) => Math.hypot(...column));
export const scaleColumns = (A, factors) => A.map((row) => row.map((a, c) => a * factors[c]));
export const unit = (A) => A.map((row) => row.map((a, c) => a / norms(A)[c]));
export const update = (A, up, down, power = 1) => zip((a, u, d) => a * (u / d) ** power, A, up, down);
export const squaredError = (Y, M, W, V) => sum(zip((y, m, l) => m * (y - l) ** 2, Y, M, model(W, V)));
export const nextW = (Y, M, W, V, power) =>
  update(W, product(masked(M, Y), V), product(masked(M, model(W, V)), V), power);
export const nextV = (Y, M, W, V, power) => nextW(transpose(Y), transpose(M), V, W, power);
