import { expect, it } from 'vitest';
import { ranked } from '../../src/cli/compare/compare.js';
import { ndjson, simulate } from '../kafka/streams.js';
import { runCli, scratch } from '../support/cli.js';
import { peakedDays } from '../support/labelled.js';

const compare = (...args) => runCli(['compare', '--backend', 'wasm', ...args]);
const tableOf = ({ curves, types }) =>
  `id,label,${[...curves[0].keys()]}\n${curves.map((curve, j) => `s${j},${types[j]},${curve}\n`).join('')}`;

it('ranks by stability and error together, and then by time', () => {
  const rows = [
    { method: 'frozen', stability: 1, clusterError: 1, seconds: 0 },
    { method: 'failed', stability: NaN, clusterError: NaN, seconds: 0 },
    { method: 'slow', stability: 1, clusterError: 0.5, seconds: 2 },
    { method: 'quick', stability: 0.995, clusterError: 0.505, seconds: 1 },
    { method: 'jumpy', stability: 0.2, clusterError: 0.5, seconds: 0.5 },
  ];
  expect(ranked(rows).map(({ method }) => method)).toEqual(['quick', 'slow', 'frozen', 'jumpy', 'failed']);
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
