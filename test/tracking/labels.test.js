import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { labelsOfClusters } from '../../src/tracking/labels.js';
import { clusterAll, clustererOf, clustersOf, DAY, frameOfCurves, HOUR, simulate } from '../support/frames.js';
import { peakedDays } from '../support/labelled.js';

const labelsIn = ({ assignments }) => assignments.map(({ label }) => label);

describe('the labels of clusters', () => {
  const stations = [...'abcdef'];
  const clusters = Int32Array.of(0, 0, 0, 0, 1, 1);

  it('are the commonest among the members, while a known station keeps its own', () => {
    const known = new Map(Object.entries({ a: 'urban', b: 'rural', c: 'urban' }));
    expect(labelsOfClusters(stations, clusters, known)).toEqual(['urban', 'rural', 'urban', 'urban', null, null]);
  });

  it("follow the tracked cluster, where a method's prediction has run ahead", () => {
    const predicted = ['urban', 'urban', 'urban', 'rural', null, null];
    expect(labelsOfClusters(stations, clusters, new Map(), predicted)).toEqual([
      'urban',
      'urban',
      'urban',
      'urban',
      null,
      null,
    ]);
  });
});

describe('labels with the default method', () => {
  beforeAll(() => useBackend('wasm'));

  it.each([3, 'auto'])(
    'name the clusters of every window, and leave an unknown type without (%s clusters)',
    async (clusters) => {
      const spec = { windowMs: 3 * DAY, hopMs: DAY, binMs: HOUR, graceMs: 0 };
      const { network, frames } = simulate({ stations: 24, missing: 0.1 }, 4, spec);
      const labels = new Map([0, 1, 3, 4].map((j) => [network.stations[j], j % 3 ? 'rural' : 'urban']));
      for (const clustering of await clusterAll(frames, { clusters, labels })) {
        expect(labelsIn(clustering)).toEqual(network.stations.map((_, j) => ['urban', 'rural', null][j % 3]));
      }
    },
  );

  it('hold a labelled station in the cluster of its class, whatever it reads', async () => {
    const { frame, labelsOf } = peakedDays(1, [6, 18]);
    const labels = labelsOf((j) => j < 8).set('s0009', 'type 0');
    const clusters = clustersOf(await clustererOf({ clusters: 2, labels }).update(frame));
    expect(clusters[9]).toBe(clusters[0]);
    expect(clusters[11]).not.toBe(clusters[0]);
  });

  it('decide between two ways of splitting the network', async () => {
    const { curves } = peakedDays(1, [6, 18], { stations: 40, jitter: 0.2, noise: 0.05 });
    const splits = [(j) => j % 2, (j) => Math.floor(j / 2) % 2];
    const frame = frameOfCurves({ x: curves.map((curve, j) => curve.map((y) => y + 0.7 * splits[1](j))) });
    for (const split of splits) {
      const types = frame.stations.map((_, j) => `type ${split(j)}`);
      const labels = new Map(frame.stations.slice(0, 8).map((station, j) => [station, types[j]]));
      expect(labelsIn(await clustererOf({ clusters: 2, labels }).update(frame))).toEqual(types);
    }
  });

  it('give each class a cluster when the number is chosen', async () => {
    const { frame, labelsOf } = peakedDays(1, [6, 17, 18]);
    const { assignments } = await clustererOf({ labels: labelsOf((j) => j < 9) }).update(frame);
    expect(new Set(assignments.slice(0, 3).map(({ cluster }) => cluster)).size).toBe(3);
  });
});
