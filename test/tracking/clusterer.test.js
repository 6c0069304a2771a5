import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { methods } from '../../src/methods/registry.js';
import { recordsOf } from '../../src/tracking/output.js';
import { clustererOf, clustersOf, frameOfCurves, simulate } from '../support/frames.js';

const wave = (phase, level = 0, size = 1) =>
  Array.from({ length: 24 }, (_, t) => level + size * Math.sin(t / 4 + phase));
const flat = (level) => Array(24).fill(level);
const twoTypes = (level, size) => [0, 3, 0.05, 3.05, 0.1, 3.1].map((phase) => wave(phase, level, size));

beforeAll(() => useBackend('wasm'));

describe.each([...new Set([methods[0].id, 'aimfc'])])('%s on awkward data', (method) => {
  async function cluster(views, clusters = 2) {
    const clustering = await clustererOf({ method, clusters }).update(frameOfCurves(views));
    JSON.stringify([...recordsOf(clustering, { fill: true, curves: true })], (key, value) => {
      if (typeof value === 'number') expect(Number.isFinite(value), key).toBe(true);
      return value;
    });
    return clustering;
  }

  it.each([
    ['all zero', { x: [flat(0), flat(0), flat(0)] }, 2, [0, 0, 0]],
    ['constant', { x: [flat(-7), flat(-7), flat(-7)] }, 2, [0, 0, 0]],
    ['constant at two levels', { x: [flat(1), flat(9), flat(1), flat(9)] }, 2, [0, 1, 0, 1]],
    ['the same curve everywhere', { x: [wave(0), wave(0), wave(0), wave(0)] }, 2, [0, 0, 0, 0]],
    ['negative', { x: twoTypes(-50, 1) }, 2, [0, 1, 0, 1, 0, 1]],
    ['huge', { x: twoTypes(0, 1e29) }, 2, [0, 1, 0, 1, 0, 1]],
    ['tiny', { x: twoTypes(0, 1e-25) }, 2, [0, 1, 0, 1, 0, 1]],
    ['one constant view', { x: twoTypes(0, 1), y: Array(6).fill(flat(0)) }, 2, [0, 1, 0, 1, 0, 1]],
    ['one station', { x: [wave(0)] }, 3, [0]],
    ['fewer stations than clusters', { x: [wave(0), wave(3)] }, 5, [0, 1]],
    ['one cluster', { x: twoTypes(0, 1) }, 1, [0, 0, 0, 0, 0, 0]],
  ])('%s', async (_, views, clusters, expected) => {
    expect(clustersOf(await cluster(views, clusters))).toEqual(expected);
  });

  it('gives a station with one reading no cluster, and a reason', async () => {
    const { assignments, summary } = await cluster({ x: [...twoTypes(0, 1), flat(NaN).with(3, 1)] });
    expect(assignments[6]).toMatchObject({ cluster: null, reason: 'too-little-data', confidence: 0, coverage: 0.0417 });
    expect(summary.clusterSizes).toEqual({ 0: 3, 1: 3 });
  });

  it('clusters a station from the views it has', async () => {
    const clustering = await cluster({ x: twoTypes(0, 1).with(1, flat(NaN)), y: twoTypes(900, 40) });
    expect(clustersOf(clustering)).toEqual([0, 1, 0, 1, 0, 1]);
  });
});

it('names clusters by the labels of their members', async () => {
  const labels = new Map([
    ['s0000', 'day'],
    ['s0002', 'day'],
    ['s0001', 'night'],
    ['s0003', 'night'],
  ]);
  const { assignments } = await clustererOf({ clusters: 2, labels }).update(frameOfCurves({ x: twoTypes(0, 1) }));
  expect(assignments.slice(4).map(({ label }) => label)).toEqual(['day', 'night']);
});

it('fills each gap of a stream once, close to the withheld reading', async () => {
  const scenario = { stations: 30, variables: 1 };
  const { frames } = simulate({ ...scenario, missing: 0.1 }, 9);
  const clusterer = clustererOf({ clusters: 3 });
  const estimates = [];
  for (const frame of frames) {
    estimates.push(
      ...[...recordsOf(await clusterer.update(frame), { fill: true })].filter(({ type }) => type === 'estimate'),
    );
  }
  const gaps = frames[0].views[0].O.concat(frames[2].views[0].O.slice(-48)).flatMap((mask) =>
    [...mask].filter((o) => !o),
  );
  expect(new Set(estimates.map(({ station, time }) => station + time)).size).toBe(gaps.length);
  expect(estimates).toHaveLength(gaps.length);

  const { network } = simulate({ ...scenario, missing: 0 }, 0);
  const errors = estimates.map(
    ({ station, time, estimate }) =>
      estimate - network.batchAt(Date.parse(time)).values[network.stations.indexOf(station)],
  );
  // The variable swings by 12, and a single reading's noise is 4.8.
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(7);
});

it('refuses what a method cannot do, and names the way out', () => {
  expect(() => clustererOf({ method: 'nope' })).toThrow('There is no method "nope"');
  expect(() => clustererOf({ method: 'aimfc' })).toThrow('Set --clusters N');
  expect(() => clustererOf({ method: 'aimfc', clusters: 2, param: { size: 1 } })).toThrow('It takes basis,');
  expect(() => clustererOf({ method: 'aimfc', clusters: 2, param: ['basis=x'] })).toThrow(
    'Parameter basis of method aimfc',
  );
});
