import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { seededRandom } from '../../src/math/random.js';
import { scoreClusters } from '../../src/math/scores.js';
import { checkParams } from '../../src/methods/params.js';
import { recordsOf } from '../../src/tracking/output.js';
import { hasNative } from './backends.js';
import { clusterAll, clustererOf, clustersOf, DAY, frameOfCurves, HOUR, simulate } from './frames.js';

const SPEC = { windowMs: 2 * DAY, hopMs: DAY / 2, binMs: HOUR, graceMs: 0 };
/** Most rules hold after any number of iterations, so few are run. */
const FEW_ITERATIONS = 8;

const { network, frames, typesOf } = simulate({ stations: 24, variables: 2, missing: 0.2, seed: 1 }, 3, SPEC);
const published = (clustering) => [...recordsOf(clustering, { fill: true })];
const mapViews = (frame, change) => ({ ...frame, views: frame.views.map((view) => ({ ...view, ...change(view) })) });
const keepStations = (frame, keep) => ({
  ...mapViews(frame, ({ Y, O }) => ({
    Y: Y.map((row) => Float32Array.from(keep, (j) => row[j])),
    O: O.map((row) => Uint8Array.from(keep, (j) => row[j])),
  })),
  stations: keep.map((j) => frame.stations[j]),
});

function expectSound({ assignments, summary }) {
  for (const { cluster, confidence, anomaly } of assignments) {
    expect(Number.isInteger(cluster)).toBe(true);
    for (const share of [confidence, anomaly]) expect(share >= 0 && share <= 1).toBe(true);
  }
  expect([summary.objective, ...Object.values(summary.viewWeights)].every(Number.isFinite)).toBe(true);
}

/** The rules that every method keeps, whatever its maths. */
export function describeConformance(entry) {
  const labelled = network.stations.slice(0, 9).map((station, j) => [station, `type ${network.typeAt(j, 0)}`]);
  const usual = {
    method: entry.id,
    clusters: 3,
    coordinates: network.coordinates,
    labels: entry.kind === 'labelling' ? new Map(labelled) : undefined,
  };
  const brief = { ...usual, param: 'iterations' in entry.params ? { iterations: FEW_ITERATIONS } : {} };

  describe(`${entry.id} conforms`, () => {
    let reference;
    beforeAll(async () => {
      await useBackend('wasm');
      reference = (await clusterAll(frames, brief)).map(published);
    });

    it('finds planted types despite gaps, absent views and signed values, and keeps their ids', async () => {
      const clusterings = await clusterAll(frames.slice(0, 2), usual);
      clusterings.forEach(expectSound);
      expect(scoreClusters(typesOf(frames[1]), clustersOf(clusterings[1])).ari).toBeGreaterThan(0.6);
      expect(clustersOf(clusterings[1])).toEqual(clustersOf(clusterings[0]));
    });

    it('repeats itself for a seed, whatever lies under the mask, and leaks no tensor', async () => {
      const garbled = frames.map((frame) =>
        mapViews(frame, ({ Y, O }) => ({ Y: Y.map((row, i) => row.map((y, j) => (O[i][j] ? y : 1e6 * (j - i)))) })),
      );
      const before = tf.memory().numTensors;
      expect((await clusterAll(garbled, brief)).map(published)).toEqual(reference);
      expect(tf.memory().numTensors).toBe(before);
    });

    it('ignores the order of stations', async () => {
      const [reversed] = await clusterAll([keepStations(frames[0], [...frames[0].stations.keys()].reverse())], brief);
      expect(reversed.assignments.toReversed()).toEqual(reference[0].filter(({ type }) => type === 'assignment'));
    });

    it('continues identically from a saved state', async () => {
      const [first, second] = [clustererOf(brief), clustererOf(brief)];
      for (const frame of frames.slice(0, 2)) await first.update(frame);
      const saved = structuredClone(first.snapshot('simulated'));
      expect(saved).toStrictEqual(first.snapshot('simulated'));
      second.restore('simulated', saved);
      expect(published(await second.update(structuredClone(frames[2])))).toEqual(reference[2]);
    });

    it('copes with stations and variables that come and go, and with fewer stations than clusters', async () => {
      const complete = [...frames[0].stations.keys()].filter((j) => frames[0].views[0].O.some((mask) => mask[j]));
      const changing = [
        keepStations({ ...frames[0], views: frames[0].views.slice(0, 1) }, complete.slice(0, 15)),
        frames[1],
        keepStations(frames[2], [0, 1]),
      ];
      (await clusterAll(changing, brief)).forEach(expectSound);
    });

    it('takes an uneven grid with an empty bin and identical stations', async () => {
      const grid = [0, 0.5, 1, 3, 4, 8, 9, 9.5, 15, 20];
      const curves = Array.from({ length: 12 }, (_, j) =>
        grid.map((t) => (t === 4 ? NaN : Math.sin(t / 3 + 2 * (j % 3)))),
      );
      const frame = { ...frameOfCurves({ x: curves }, grid), stations: network.stations.slice(0, 12) };
      expectSound(await clustererOf(brief).update(frame));
    });

    it(`gives memberships that are probabilities${entry.monotone ? ', and never raises its objective' : ''}`, async () => {
      const { objectives, memberships } = await fitDirectly(entry, usual, 25);
      expect(memberships.data.every((share) => share >= 0)).toBe(true);
      expect(memberships.data.reduce((sum, share) => sum + share)).toBeCloseTo(frames[0].stations.length, 3);
      if (!entry.monotone) return;
      objectives.slice(1).forEach((objective, i) => {
        expect(objective).toBeLessThanOrEqual(objectives[i] + 1e-4 * Math.abs(objectives[i]));
      });
    });

    it.runIf(hasNative)('agrees between the backends', async () => {
      const onWasm = await fitDirectly(entry, usual, FEW_ITERATIONS);
      await useBackend('node');
      const onNode = await fitDirectly(entry, usual, FEW_ITERATIONS).finally(() => useBackend('wasm'));
      const gaps = onNode.memberships.data.map((share, at) => Math.abs(share - onWasm.memberships.data[at]));
      expect(Math.max(...gaps)).toBeLessThan(0.02);
    });
  });
}

async function fitDirectly(entry, { clusters, labels, coordinates }, iterations) {
  const wanted = Object.entries({ iterations, tolerance: 0 }).filter(([name]) => name in entry.params);
  const params = checkParams(entry, Object.fromEntries(wanted));
  const context = { clusters, chooseClusters: false, params, random: seededRandom(0), labels, coordinates };
  return (await entry.load())(frames[0], { ...context, pause: async () => {} });
}
