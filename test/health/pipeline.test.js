import { from, lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { incidentLines } from '../../dist/connectors/table.js';
import { detectIncidents, windowReadings } from '../../dist/index.js';
import { readingsOf } from '../../dist/readings/collect.js';
import { SimulatedNetwork } from '../../dist/simulation/network.js';
import { ndjson } from '../kafka/streams.js';
import { runCli, scratch } from '../support/cli.js';
import { schemaFaults } from '../support/schemas.js';

const day = (number) => Date.UTC(2024, 0, 1 + number);
const scenario = { stations: 18, variables: 2, missing: 0.05, lacking: 0, moves: [{ station: 4, atMs: day(13) }] };
const faults = [
  { station: 0, atMs: day(12), fault: 'doubled' },
  { station: 8, atMs: day(12), fault: 'stuck' },
  { station: 10, atMs: day(14), fault: 'dead' },
];
const batchesOf = (more) => [...new SimulatedNetwork({ ...scenario, ...more }).batches(24 * 24)];
const batches = batchesOf({ faults });
const WINDOWS = { window: '7d', hop: '1d', bin: '1h' };
const FLAGS = ['--window', '7d', '--hop', '1d', '--bin', '1h', '--clusters', '3', '--backend', 'wasm', '--idle', '0'];
const input = ndjson(batches.flatMap(readingsOf));
const ofType = ({ records }, wanted) => records.filter(({ type }) => type === wanted);

let ran;
/** The command's results with the stage and without, which the tests share. */
const runs = () =>
  (ran ??= Promise.all(
    [['--fill'], ['--no-health']].map((flags) => runCli(['run', '-', ...FLAGS, ...flags], { input })),
  ));

it('writes incidents by their schema, each before the window that it names', async () => {
  const [on] = await runs();
  const incidents = ofType(on, 'incident');
  const last = Object.fromEntries(incidents.map(({ station, kind, outcome }) => [station, outcome ?? kind]));
  expect(last).toEqual({ 'sim-00': 'gain', 'sim-04': 'moved', 'sim-08': 'stuck', 'sim-10': 'silent' });
  expect(on.records.flatMap(schemaFaults)).toEqual([]);
  const { records } = on;
  for (const [at, record] of records.entries()) {
    if (record.type !== 'incident') continue;
    expect(records.slice(at).find(({ type }) => type === 'window').windowEnd).toBe(record.windowEnd);
  }
  expect(on.stderr).toContain('too little history');
  const windows = ofType(on, 'window');
  expect([windows[0].health, windows.at(-1).health]).toMatchObject([{ open: 0, learning: 18 }, { open: 3 }]);
});

it('keeps faults from causing a change, and reports a move as soon as without the stage', async () => {
  const [on, off] = await runs();
  const moves = (run) => ofType(run, 'change').map(({ station, windowEnd }) => `${station} ${windowEnd}`);
  expect(moves(on)).toEqual([moves(off).find((move) => move.startsWith('sim-04'))]);
  expect(ofType(off, 'incident')).toEqual([]);
  expect(ofType(off, 'window').at(-1).health).toBeUndefined();
});

it('scores over 0.5 only the stations with an incident', async () => {
  const [on] = await runs();
  const seen = new Set();
  for (const { type, station, anomaly } of on.records) {
    if (type === 'incident') seen.add(station);
    if (type === 'assignment' && anomaly > 0.5) expect(seen).toContain(station);
  }
  const high = ofType(on, 'assignment').filter(
    ({ anomaly, windowEnd }) => anomaly > 0.5 && windowEnd.includes('01-24'),
  );
  expect(high.map(({ station }) => station)).toEqual(['sim-00', 'sim-08']);
});

it('estimates each faulty reading once, near what it would have been', async () => {
  const [on] = await runs();
  const truth = batchesOf({})
    .flatMap(readingsOf)
    .filter(
      ({ station, variable, time }) =>
        station === 'sim-00' && variable === 'no2' && Date.parse(time) >= day(12) + 3_600_000,
    );
  const estimates = ofType(on, 'estimate').filter(
    ({ faulty, station, variable }) => faulty && station === 'sim-00' && variable === 'no2',
  );
  const byTime = new Map(estimates.map(({ time, estimate }) => [Date.parse(time), estimate]));
  expect(byTime.size).toBe(estimates.length);
  const errors = truth.map(({ time, value }) => Math.abs(byTime.get(Date.parse(time)) - value));
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(6);
});

it('is turned off by a pipeline file too, and refuses a report that has nowhere to go', async () => {
  const path = scratch({ 'p.yaml': 'health: false\n', 'in.ndjson': ndjson(batches.slice(0, 30).flatMap(readingsOf)) });
  const run = await runCli(['run', path('p.yaml'), path('in.ndjson'), ...FLAGS]);
  expect(ofType(run, 'window').map(({ health }) => health)).toEqual([undefined]);
  const refused = await runCli(['run', path('in.ndjson'), ...FLAGS, '--report', path('no/report.html')]);
  expect(refused).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Choose another --report') });
});

it('gives the library the same incidents from readings and from frames', async () => {
  const collect = (...operators) => lastValueFrom(from(batches).pipe(...operators, toArray()));
  const fromReadings = await collect(detectIncidents(WINDOWS));
  expect(await collect(windowReadings(WINDOWS), detectIncidents())).toEqual(fromReadings);
  const faulty = (records) => records.filter(({ station }) => station !== 'sim-04');
  expect(faulty(fromReadings)).toEqual(faulty(ofType((await runs())[0], 'incident')));
  expect(() => detectIncidents({ sensitivity: 0 })).toThrow('Option sensitivity');
});

it('prints an incident on one line, whatever its station is called', async () => {
  const [record] = ofType((await runs())[0], 'incident');
  expect(incidentLines([{ ...record, station: 'a\n\u001b[2J' }])).toMatch(
    /^simulated: \S+ incident 1 opened: a\\u000a\\u001b\[2J, \w+ since [^\n]+\n\n$/,
  );
});
