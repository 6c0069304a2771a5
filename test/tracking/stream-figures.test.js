import { readFileSync } from 'node:fs';
import { lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { clusterFrames, fromFiles, scoreClusters, windowReadings } from '../../src/index.js';
import { methods } from '../../src/methods/registry.js';
import { loadNetwork, scoreStream } from '../bench/accuracy/support/networks.js';
import { describeOnBackends, hasNative } from '../support/backends.js';
import { clusterAll, clustersOf, DAY, simulate } from '../support/frames.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const METHODS = [...new Set([methods[0].id, 'aimfc'])];
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describeOnBackends('a simulated network of 60 stations, 30% missing', () => {
  it.each(METHODS.flatMap((method) => [1, 2].map((seed) => [method, seed])))(
    '%s finds the types, and reports the one station that changes in time (seed %i)',
    async (method, seed) => {
      const atMs = Date.UTC(2024, 0, 11);
      const { frames, typesOf } = simulate({ seed, moves: [{ station: 7, atMs }] }, 24);
      const clusterings = await clusterAll(frames, { method, clusters: 3, seed });
      for (const clustering of clusterings) {
        expect(scoreClusters(typesOf(clustering.frame), clustersOf(clustering)).ari).toBeGreaterThanOrEqual(0.9);
      }
      const changes = clusterings.flatMap((clustering) => clustering.changes);
      expect(changes).toMatchObject([{ station: 'sim-07', from: 1, to: 2 }]);
      expect(Date.parse(changes[0].windowEnd) - atMs).toBeLessThanOrEqual(10 * DAY);
    },
  );
});

describeWithData('Beijing, 2016', () => {
  it.each(METHODS)('%s is calm all year, yet follows the station types', async (method) => {
    const rows = readFileSync(dataPath('beijing35/stations.csv'), 'utf8')
      .split('\n')
      .map((line) => line.split(','));
    const typeOf = new Map(rows.map(([station, , type]) => [station, type]));
    const inputs = ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2'].map(
      (name) => `${name}=${dataPath(`beijing35/2016.${name}.csv.gz`)}`,
    );
    const clusterings = await lastValueFrom(
      fromFiles(inputs).pipe(
        windowReadings({ window: '7d', hop: '1d', bin: '1h', idle: '0s' }),
        clusterFrames({ method, clusters: 3, backend: hasNative ? 'node' : 'wasm' }),
        toArray(),
      ),
    );
    const ariOf = ({ assignments }) =>
      scoreClusters(
        assignments.map(({ station }) => typeOf.get(station)),
        clustersOf({ assignments }),
      ).ari;
    expect(clusterings.length).toBeGreaterThan(350);
    expect(
      mean(clusterings.map(({ changes, assignments }) => changes.length / assignments.length)),
    ).toBeLessThanOrEqual(0.02);
    expect(mean(clusterings.map(ariOf))).toBeGreaterThanOrEqual(0.1);
  });
});

describeWithData('real networks, with nothing set but the number of clusters', () => {
  it.each([
    ['melbourne', 0.35],
    ['solar', 0.85],
  ])('follows the types of %s, calmly', async (name, least) => {
    const network = await loadNetwork(name);
    const clusterings = await clusterAll(network.frames, { clusters: network.count });
    const { ari, churn } = scoreStream(network, clusterings.map(clustersOf));
    expect(ari).toBeGreaterThan(least);
    expect(churn).toBeLessThan(0.015);
  });
});
