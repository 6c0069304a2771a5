import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ndjson, simulate } from '../kafka/streams.js';
import { runCli, scratch } from '../support/cli.js';
import { schemaFaults } from '../support/schemas.js';

const EXTRAS = ['--clusters', '3', '--curves', '--fill', '--backend', 'wasm'];

it('describes every record of a run and of a fit', async () => {
  const atMs = Date.UTC(2024, 0, 2);
  const scenario = { stations: 12, moves: [{ station: 0, atMs }], faults: [{ station: 4, atMs, fault: 'dead' }] };
  const rows = [0, 1, 2, 3, 4, 5].map((j) => [`id${j}`, ...[0, 1, 2, 3, 4].map((t) => (j === t ? '' : t * (j % 3)))]);
  const readings = simulate(96, scenario).flat();
  const path = scratch({
    // Two stations make two clusters, and a third appears with the others.
    'growing.ndjson': ndjson(readings.filter(({ station, time }) => station < 'sim-02' || time >= '2024-01-03')),
    'readings.ndjson': ndjson(readings),
    'labels.csv': 'station,label\nsim-01,road\n',
    'curves.csv': `id,0,1,2,3,4\n${rows.join('\n')}\n`,
  });
  const windows = ['--window', '1d', '--hop', '2h', '--bin', '1h', '--labels', path('labels.csv')];
  const run = await runCli(['run', path('readings.ndjson'), ...windows, ...EXTRAS]);
  const fit = await runCli(['fit', path('curves.csv'), ...EXTRAS, '--method', 'aimfc', '--patterns']);
  const growing = await runCli(['run', path('growing.ndjson'), ...windows, ...EXTRAS]);
  expect([run.code, fit.code, growing.code]).toEqual([0, 0, 0]);
  const records = [...run.records, ...fit.records, ...growing.records];
  expect(records.flatMap(schemaFaults)).toEqual([]);

  // Dead letters are checked where there is a broker.
  const types = ['pipeline', 'dead-letter', ...new Set(records.map(({ type }) => type))];
  expect(types.map((type) => `${type}.schema.json`).sort()).toEqual(readdirSync('schemas'));
  const unassigned = records.find(({ type, cluster }) => type === 'assignment' && cluster === null);
  for (const wrong of [{ reason: undefined }, { cluster: 1 }, { coverage: 2 }, { windowEnd: undefined }]) {
    expect(schemaFaults({ ...unassigned, ...wrong })).not.toEqual([]);
  }
});
