import { expect } from 'vitest';
import { tabulate } from '../../src/math/dense.js';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { checkParams } from '../../src/methods/params.js';
import { findMethod } from '../../src/methods/registry.js';
import { frameOfCurves } from './frames.js';

/** Overlapping clouds of points, one per class, in which every other station is labelled. */
export function clouds(seed, { classCount = 2, stations = 30, columns = 6 } = {}) {
  const random = seededRandom('clouds', seed);
  const classOf = (j) => Math.floor(j / 2) % classCount;
  const X = tabulate(stations, columns, (j, c) => (c % classCount === classOf(j) ? 0.3 : 0) + 0.3 * gaussian(random));
  const classes = Int32Array.from({ length: stations }, (_, j) => (j % 2 ? -1 : classOf(j)));
  return { X, classes, classCount, random, pause: async () => {} };
}

/** Days of 24 hours with one peak, whose hour is the type's, give or take `jitter`. Station j is of type j % types. */
export function peakedDays(seed, hours, { stations = 30, jitter = 0.5, noise = 0.15 } = {}) {
  const random = seededRandom('peaked days', seed);
  const types = Array.from({ length: stations }, (_, j) => `type ${j % hours.length}`);
  const curves = types.map((_, j) => {
    const peak = hours[j % hours.length] + jitter * gaussian(random);
    return Array.from({ length: 24 }, (_, hour) => Math.exp(-((hour - peak) ** 2) / 18) + noise * gaussian(random));
  });
  const frame = frameOfCurves({ x: curves });
  const labelsOf = (isKnown) => new Map(frame.stations.flatMap((name, j) => (isKnown(j) ? [[name, types[j]]] : [])));
  return { frame, curves, types, labelsOf };
}

export const paramsOf = (id, given = {}) => checkParams(findMethod(id), given);

export const shareRight = (labels, types) => labels.filter((label, j) => label === types[j]).length / types.length;

export const largestGap = (a, b) => Math.max(...Array.from(a, (value, at) => Math.abs(value - b[at])));

/** Expects the objective never to rise by more than the share `slack`, and to fall in all. */
export function expectDescent(start, step, objective, { steps = 15, slack = 1e-9 } = {}) {
  let model = start;
  for (let taken = 0; taken < steps; taken++) {
    const before = objective(model);
    model = step(model);
    expect(objective(model)).toBeLessThanOrEqual(before * (1 + slack));
  }
  expect(objective(model)).toBeLessThan(0.99 * objective(start));
  return model;
}
