import { describe, expect, it } from 'vitest';
import { cohesionOn } from '../../src/cli/compare/cohesion.js';
import { ranked } from '../../src/cli/compare/compare.js';
import { seededRandom } from '../../src/math/random.js';
import { scoreClusters } from '../../src/math/scores.js';
import { ndjson, simulate } from '../kafka/streams.js';
import { runCli, scratch } from '../support/cli.js';
import { clustererOf, clustersOf, frameOfCurves } from '../support/frames.js';
import { peakedDays } from '../support/labelled.js';

const compare = (...args) => runCli(['compare', '--backend', 'wasm', ...args]);
const tableOf = ({ curves, types }) =>
  `id,label,${[...curves[0].keys()]}\n${curves.map((curve, j) => `s${j},${types[j]},${curve}\n`).join('')}`;

it('ranks by cohesion and then by time, and leaves the default method only for a clear gain', () => {
  const rows = [
    { method: 'failed', cohesion: NaN, seconds: 0 },
    { method: 'poor', cohesion: -0.1, seconds: 0 },
    { method: 'slow', cohesion: 0.505, seconds: 2 },
    { method: 'quick', cohesion: 0.505, seconds: 1 },
    { method: 'adaptive', cohesion: 0.5, seconds: 3 },
    { method: 'better', cohesion: 0.52, seconds: 9 },
  ];
  expect(ranked(rows).map(({ method }) => method)).toEqual(['better', 'adaptive', 'quick', 'slow', 'poor', 'failed']);
});

describe('cohesion', () => {
  const options = { scale: 'auto', minCoverage: 0.1, clusters: 2 };

  it('is the share of peers in the same cluster, less what chance gives', () => {
    const types = Array.from({ length: 30 }, (_, j) => j % 3);
    const curves = types.map((type, j) => [0, 1, 2, 3].map((bin) => (bin === type ? 1 + j / 1000 : 0)));
    const cohesion = cohesionOn(frameOfCurves({ x: curves }), { ...options, clusters: 3 });
    expect(cohesion(types)).toBeCloseTo(1 - 1 / 3, 9);
    expect(cohesion(types.map(() => 0))).toBe(0);
    expect(cohesion(types.map(() => null))).toBe(0);
    expect(cohesion(types.map((_, j) => Math.floor(j / 3) % 2))).toBeLessThan(0.05);
  });

  it('prefers the types to slices of their level, which k-means finds', async () => {
    const random = seededRandom('levels');
    const types = Array.from({ length: 60 }, (_, j) => j % 2);
    const curves = types.map((type) => {
      const level = 4 * random();
      return Array.from({ length: 24 }, (_, hour) => level + Math.sin(hour / 4 + type) + 0.05 * random());
    });
    const frame = frameOfCurves({ x: curves });
    const slices = clustersOf(await clustererOf({ method: 'kmeans', clusters: 2 }).update(frame));
    expect(scoreClusters(types, slices).ari).toBeLessThan(0.1);
    const cohesion = cohesionOn(frame, options);
    expect(cohesion(types)).toBeGreaterThan(cohesion(slices) + 0.1);
  });

  it('is unknown where all stations are the same', () => {
    expect(cohesionOn(frameOfCurves({ x: new Array(6).fill([1, 2, 3]) }), options)([0, 0, 0, 1, 1, 1])).toBeNaN();
  });
});

it('leaves out a method that refuses the input', async () => {
  const rows = Array.from({ length: 12 }, (_, j) => `s${j},${(j % 2) + j / 100},${j % 3},${1 - (j % 2)}\n`);
  const path = scratch({ 'a.csv': `id,length,width,weight\n${rows.join('')}` });
  const { records, stderr } = await compare(path('a.csv'), '--clusters', '2', '--methods', 'tinmf,kmeans');
  expect(stderr).toContain('Leaving out tinmf');
  expect(records.map(({ method }) => method)).toEqual(['kmeans']);
});

it('measures methods on a curve table, where the labels change no other figure', async () => {
  const days = peakedDays(1, [6, 12, 18]);
  const path = scratch({ 'a.csv': tableOf(days), 'b.csv': tableOf({ ...days, types: days.types.toSorted() }) });
  const [right, wrong] = await Promise.all(
    ['a.csv', 'b.csv'].map((name) => compare(path(name), '--methods', 'kmeans')),
  );
  expect(right.stderr).toContain('with --clusters 3');
  const [{ seconds, accuracy, ari, ...labelFree }] = right.records;
  expect([accuracy, ari, labelFree.stability]).toEqual([1, 1, 1]);
  expect(labelFree.cohesion).toBeGreaterThan(0.5);
  expect(labelFree.clusterError).toBeLessThan(0.7);
  expect(wrong.records[0]).toMatchObject(labelFree);
  expect(wrong.records[0].ari).toBeLessThan(0.1);
});

it('draws windows and stations from readings, and leaves out a method that cannot take them all', async () => {
  const path = scratch({
    'in.ndjson': ndjson(simulate(36, { stations: 501, variables: 1 }).flat()),
    'labels.csv': 'station,label\nsim-000,a\n',
    'others.csv': 'station,label\nnobody,a\n',
  });
  const args = [path('in.ndjson'), '--window', '1d', '--hop', '6h', '--clusters', '3', '--sample', '40', '--methods'];
  const { records, stderr } = await compare(...args, 'adaptive,slsnmf,nmf');
  expect(stderr).toContain('40 of 501 stations, with --clusters 3, in 2 of the windows');
  expect(stderr).toContain('Leaving out slsnmf');
  expect(records.map(({ method }) => method).sort()).toEqual(['adaptive', 'nmf']);
  expect(records.map(({ rank, ari }) => [rank, ari])).toEqual([
    [1, undefined],
    [2, undefined],
  ]);
  const refusal = (text) => ({ code: 2, stderr: expect.stringContaining(text) });
  expect(await compare(...args, 'nge')).toMatchObject(refusal('learns from labels'));
  expect(await compare(...args, 'nmf', '--labels', path('others.csv'))).toMatchObject(
    refusal('names none of the stations'),
  );
  expect(await compare(path('labels.csv'))).toMatchObject(refusal('As curve tables:'));
});
