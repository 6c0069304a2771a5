import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { rowOf } from '../../src/math/dense.js';
import { bestMatching } from '../../src/math/matching.js';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { scoreClusters } from '../../src/math/scores.js';
import { checkParams } from '../../src/methods/params.js';
import { recordsOf } from '../../src/tracking/output.js';
import { tableFrame } from '../../src/windows/table-frame.js';
import { hasNative } from './backends.js';
import { clusterAll, clustererOf, clustersOf, DAY, frameOfCurves, HOUR, simulate } from './frames.js';
import { nested, transpose } from './reference.js';
import { describeGiven } from './shared-data.js';

const SPEC = { windowMs: 2 * DAY, hopMs: DAY / 2, binMs: HOUR, graceMs: 0 };
/** Most rules hold after any number of iterations, so few are run. */
const FEW_ITERATIONS = 8;
/** Enough for a rising objective or a broken constraint to show, and for the backends to drift apart. */
const SOME_ITERATIONS = 25;
/** Far above rounding: the share of its objective that a method must shed, and the change in some membership. */
const [LEAST_GAIN, LEAST_MOVE] = [1e-5, 0.005];
/** For the methods that take them: a start that knows nothing, and sites, which no start has seen. */
const MUCH_TO_LEARN = { start: 'random', by: 'sites' };
/** These hand their whole problem to a solver in src/math, whose own tests hold it to an optimum. */
const WITHOUT_STEPS = ['kmeans', 'spline-kmeans', 'sp-svm'];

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

/**
 * Three types on two uneven grids, in different units and wholly below zero. Each view sets just one type apart, so a
 * method that heeds one view reaches an ARI of about 0.5.
 */
function complementaryViews() {
  const random = seededRandom('complementary views');
  const types = Array.from({ length: 18 }, (_, j) => j % 3);
  const viewOf = (variable, grid, apart, unit) => {
    const shape = (type, t) => (type === apart ? 3 * Math.exp(-((t / 4) ** 2)) : Math.min(1, t / 12));
    const reading = (type, t) => (random() < 0.05 ? NaN : unit * (shape(type, t) + 0.1 * random() - 5));
    return { variable, grid, rows: grid.map((t) => types.map((type) => reading(type, t))) };
  };
  const views = [
    viewOf('x', [0, 0.5, 1, 2, 3, 4, 8, 9, 9.5, 12, 15, 20], 1, 1000),
    viewOf('y', [0, 0.2, 1, 1.5, 3, 6, 7, 11, 13, 18], 2, 0.001),
  ];
  return { frame: tableFrame(network.stations.slice(0, 18), views), types };
}

/** Three types that overlap under noise, uneven gains and gaps, so that no start has the last word. */
function blurredTypes() {
  const random = seededRandom('blurred types');
  const curves = Array.from({ length: 45 }, (_, j) => {
    const [peak, gain] = [4 + 4 * (j % 3) + 1.5 * gaussian(random), 1 + random()];
    const level = (t) => 1 + gain * Math.exp(-(((t - peak) / 3) ** 2));
    return Array.from({ length: 16 }, (_, t) => (random() < 0.1 ? NaN : level(t) + 0.3 * gaussian(random)));
  });
  const frame = frameOfCurves({ x: curves });
  return {
    frame,
    labels: new Map(frame.stations.slice(0, 15).map((station, j) => [station, `type ${j % 3}`])),
    coordinates: new Map(frame.stations.map((station, j) => [station, { lon: (j % 3) + random(), lat: random() }])),
  };
}

/** Every value in a state, with the name it is kept under. */
function* fieldsOf(state) {
  if (typeof state !== 'object' || state === null || ArrayBuffer.isView(state)) return;
  for (const field of state instanceof Map ? state : Object.entries(state)) {
    yield field;
    yield* fieldsOf(field[1]);
  }
}

/** The largest difference between two sets of memberships, whose clusters may come in any order. */
function largestGap(...memberships) {
  const [ours, theirs] = memberships.map((shares) => transpose(nested(shares)));
  const gaps = ours.map((a) => theirs.map((b) => Math.max(...a.map((share, j) => Math.abs(share - b[j])))));
  const partners = bestMatching(gaps.map((row) => row.map((gap) => 1 - gap)));
  return Math.max(...gaps.map((row, c) => row[partners[c]]));
}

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
    const reference = [];
    let snapshot, saved, onWasm;
    beforeAll(async () => {
      await useBackend('wasm');
      const clusterer = clustererOf(brief);
      for (const frame of frames) {
        snapshot = clusterer.snapshot('simulated');
        saved = structuredClone(snapshot);
        reference.push(published(await clusterer.update(frame)));
      }
      onWasm = await fitDirectly(entry, usual);
    });

    it('finds planted types despite gaps, absent views and signed values, and keeps their ids', async () => {
      const clusterings = await clusterAll(frames.slice(0, 2), usual);
      clusterings.forEach(expectSound);
      expect(scoreClusters(typesOf(frames[1]), clustersOf(clusterings[1])).ari).toBeGreaterThan(0.6);
      expect(clustersOf(clusterings[1])).toEqual(clustersOf(clusterings[0]));
    });

    it('joins what two views say, whatever their units, signs and grids', async () => {
      const { frame, types } = complementaryViews();
      const clustering = await clustererOf(usual).update(frame);
      expect(scoreClusters(types, clustersOf(clustering)).ari).toBeGreaterThan(0.7);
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

    it('continues identically from a saved state, which is plain data that a fit leaves unchanged', async () => {
      expect(saved).toStrictEqual(snapshot);
      const restored = clustererOf(brief);
      restored.restore('simulated', structuredClone(saved));
      expect(published(await restored.update(structuredClone(frames[2])))).toEqual(reference[2]);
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

    it('keeps its constraints', () => {
      const { memberships, state, viewWeights = [] } = onWasm;
      expect(memberships.rows).toBe(frames[0].stations.length);
      for (let j = 0; j < memberships.rows; j++) {
        expect(rowOf(memberships, j).reduce((sum, share) => sum + share)).toBeCloseTo(1, 5);
      }
      expect(Math.min(...memberships.data, ...viewWeights)).toBeGreaterThanOrEqual(0);
      for (const name of entry.nonNegative ?? []) {
        const entries = [...fieldsOf(state)].flatMap(([key, matrix]) => (key === name ? [...matrix.data] : []));
        expect(Math.min(...entries), name).toBeGreaterThanOrEqual(0);
        expect(Math.max(...entries), name).toBeGreaterThan(0);
      }
    });

    // A good start passes every other rule without a single step.
    if (!WITHOUT_STEPS.includes(entry.id)) {
      it('learns: the steps after the first lower its objective and change its answer', async () => {
        const { labels, ...blurred } = blurredTypes();
        const task = { ...blurred, clusters: 3, labels: usual.labels && labels };
        const { objectives, memberships } = await fitDirectly(entry, task, MUCH_TO_LEARN);
        const steps = ['iterations', 'rounds'].find((name) => name in entry.params);
        // Each round adds to the terms of the objective, so their sums do not compare.
        if (steps !== 'rounds') expect(objectives.at(-1)).toBeLessThan((1 - LEAST_GAIN) * objectives[0]);
        if (!steps) return;
        const first = await fitDirectly(entry, task, { ...MUCH_TO_LEARN, [steps]: 1 });
        expect(largestGap(first.memberships, memberships)).toBeGreaterThan(LEAST_MOVE);
      });
    }

    if ('iterations' in entry.params) {
      it('gives its start alone for no iterations', async () => {
        for (const clustering of await clusterAll(frames.slice(0, 2), { ...usual, param: { iterations: 0 } })) {
          expectSound(clustering);
          expect(clustering.summary.iterations).toBe(0);
        }
      });
    }

    if (entry.monotone) {
      it('never raises its objective', () => {
        const { objectives } = onWasm;
        expect(objectives.length).toBeGreaterThan(1);
        objectives.slice(1).forEach((objective, i) => {
          expect(objective).toBeLessThanOrEqual(objectives[i] + 1e-4 * Math.abs(objectives[i]));
        });
      });
    }

    describeGiven(hasNative, 'tfjs-node (npm run setup:native)', `${entry.id} on node`, () => {
      it('agrees with WASM, and leaks no tensor', async () => {
        await useBackend('node');
        const before = tf.memory().numTensors;
        const onNode = await fitDirectly(entry, usual);
        expect(tf.memory().numTensors).toBe(before);
        expect(largestGap(onNode.memberships, onWasm.memberships)).toBeLessThan(0.02);
        const [ours, theirs] = [onNode, onWasm].map(({ objectives }) => objectives.at(-1) ?? 0);
        expect(Math.abs(ours - theirs)).toBeLessThanOrEqual(0.01 * Math.abs(theirs));
      });
    });
  });
}

/** Parameters that the method lacks are left out. */
async function fitDirectly(entry, { clusters, labels, coordinates, frame = frames[0] }, param = {}) {
  const wanted = Object.entries({ iterations: SOME_ITERATIONS, tolerance: 0, ...param });
  const params = checkParams(entry, Object.fromEntries(wanted.filter(([name]) => name in entry.params)));
  const context = { clusters, chooseClusters: false, params, random: seededRandom(0), labels, coordinates };
  return (await entry.load())(frame, { ...context, pause: async () => {} });
}
