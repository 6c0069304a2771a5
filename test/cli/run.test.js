import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readingsOf } from '../../src/readings/collect.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';
import { parseLines, runCli, scratch, startCli } from '../support/cli.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const FLAGS = ['--clusters', '3', '--window', '1d', '--hop', '12h', '--bin', '1h', '--backend', 'wasm'];
const readings = [...new SimulatedNetwork({ stations: 9, missing: 0.1 }).batches(72)].flatMap((batch) => [
  ...readingsOf(batch),
]);
const ndjson = (list) => list.map((reading) => `${JSON.stringify(reading)}\n`).join('');
const csv = (list) => [Object.keys(list[0]), ...list.map(Object.values)].map((row) => `${row.join(',')}\n`).join('');
const ofType = (records, type) => records.filter((record) => record.type === type);

it('gives the same bytes from standard input as from files of two formats merged by time', async () => {
  const isEarly = ({ station }) => station < 'sim-4';
  const path = scratch({
    'a.csv.gz': gzipSync(csv(readings.filter(isEarly))),
    'b.ndjson': ndjson(readings.filter((r) => !isEarly(r))),
  });
  const piped = await runCli(['run', '-', ...FLAGS], { input: ndjson(readings) });
  const merged = await runCli(['run', path('a.csv.gz'), path('b.ndjson'), ...FLAGS, '--output', path('out')]);
  expect([piped.code, merged.code, merged.stdout]).toEqual([0, 0, '']);
  expect(readFileSync(path('out'), 'utf8')).toBe(piped.stdout);
  expect(ofType(piped.records, 'window')).toHaveLength(5);
  expect(piped.records[0]).toEqual({
    type: 'assignment',
    network: 'simulated',
    windowStart: '2024-01-01T00:00:00Z',
    windowEnd: '2024-01-02T00:00:00Z',
    station: 'sim-0',
    cluster: 0,
    confidence: expect.any(Number),
    anomaly: expect.any(Number),
    coverage: expect.any(Number),
  });
  expect(parseLines(piped.stderr).filter(({ backend }) => backend)).toMatchObject([{ backend: 'wasm' }]);
});

it('reports a bad line and a late reading, and goes on', async () => {
  const input = `${ndjson(readings.slice(0, 4))}{"time":\n${ndjson([...readings.slice(4), readings[0]])}`;
  const { code, records, stderr } = await runCli(['run', '-', ...FLAGS], { input });
  expect([code, ofType(records, 'window').length]).toEqual([0, 5]);
  expect(stderr).toMatch(/line 5/);
  expect(parseLines(stderr).at(-1).dropped).toEqual({ undecodable: 1, late: 1 });
});

it('closes the last window of a quiet pipe, serves metrics, and stops cleanly on SIGTERM', async () => {
  const { child, until, ended } = startCli(['run', '-', ...FLAGS, '--idle', '200ms', '--listen', '127.0.0.1:0']);
  child.stdin.write(ndjson(readings));
  await until('stdout', /"type":"window".*"windowEnd":"2024-01-04T00/);
  const [url] = await until('stderr', /http:\/\/127[\d.:]+/);
  expect(await (await fetch(`${url}/metrics`)).text()).toContain(`curvestream_readings_total ${readings.length}\n`);
  child.kill('SIGTERM');
  expect((await ended).code).toBe(0);
});

it('runs the demo until SIGINT, and says that it is simulated', async () => {
  const { child, until, ended } = startCli(['demo', '--backend', 'wasm']);
  await until('stdout', /"type":"change"/);
  child.kill('SIGINT');
  const { code, records, stderr } = await ended;
  expect([code, records.at(-1).type, ofType(records, 'change')[0].station]).toEqual([0, 'window', 'sim-07']);
  expect(stderr).toContain('simulated');
});

it('ends quietly when its reader goes away', async () => {
  const { child, until, ended } = startCli(['demo', '--backend', 'wasm', '--speed', '0']);
  await until('stdout', /\n/);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('EPIPE') });
});

it.each([
  [['run'], 'Nothing to read'],
  [['run', 'absent.csv', ...FLAGS], 'absent.csv'],
  [['run', 'a.ndjson', '--clusters', 'few'], '--clusters: expected auto or a whole number'],
  [['run', 'a.ndjson', '--clusterz', '2'], 'unknown option'],
  [['run', 'a.ndjson', ...FLAGS, '--output', './a.ndjson'], 'both read and written'],
  [['run', 'a.ndjson', ...FLAGS, '--patterns'], 'adaptive has no patterns'],
  [['run', 'a.ndjson', ...FLAGS, '--max-stations', '2'], 'past --max-stations'],
])('exits with 2 for %j', async (args, message) => {
  const { code, stdout, stderr } = await runCli(args, { cwd: scratch({ 'a.ndjson': ndjson(readings) })() });
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});

it('fits a curve table, and uses its label column only to score', async () => {
  const rows = [0, 1, 2, 3, 4, 5].map((j) => [
    `id${j}`,
    'ab'[j % 2],
    ...[0, 1, 2, 3, 4].map((t) => (j % 2 ? t : 4 - t) + j / 100),
  ]);
  const path = scratch({ 't.csv': `id,label,0,1,2,3,4\n${rows.join('\n')}\n` });
  const { records, stderr } = await runCli(['fit', path('t.csv'), '--clusters', '2', '--backend', 'wasm']);
  expect(ofType(records, 'assignment').map(({ cluster }) => cluster)).toEqual([0, 1, 0, 1, 0, 1]);
  expect(records.filter((record) => 'windowStart' in record || 'label' in record)).toEqual([]);
  expect(stderr).toContain('ARI 1.000');
});

it('lists the methods', async () => {
  const [methods] = (await runCli(['methods', '--json'])).records;
  expect(methods).toContainEqual(
    expect.objectContaining({ id: 'aimfc', kind: 'clustering', summary: expect.any(String) }),
  );
  expect(new Set(methods.map(({ id }) => id)).size).toBe(methods.length);
});

describeWithData('the Beijing multi-site files, as published', () => {
  it('run from the ready pipeline, and the log says which columns are variables', async () => {
    const { child, until, ended } = startCli([
      'run',
      'pipelines/beijing-multi-site.yaml',
      dataPath('beijing12/*.csv.gz'),
    ]);
    await until('stdout', /"windowEnd":"2013-05-01/);
    child.kill('SIGINT');
    const { code, records, stderr } = await ended;
    expect([code, records.findLast(({ type }) => type !== 'incident').type]).toEqual([0, 'window']);
    const [first] = ofType(records, 'window');
    expect([first.stations, ...Object.keys(first.viewWeights)]).toEqual([
      12,
      'CO',
      'NO2',
      'O3',
      'PM10',
      'PM2.5',
      'SO2',
    ]);
    expect(stderr).toMatch(/PM2\.5.*NO2/);
  });
});
