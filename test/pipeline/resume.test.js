import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { seededRandom } from '../../src/math/random.js';
import { ndjson, simulate } from '../kafka/streams.js';
import { runCli, scratch, startCli } from '../support/cli.js';

const FLAGS = ['--clusters', '3', '--window', '1d', '--hop', '12h', '--bin', '1h', '--backend', 'wasm'];
const SAVED = ['--state', 'state', '--output', 'out'];
const sizeOf = (path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

it('ends with the bytes of an unbroken run after kill -9 and SIGTERM', async () => {
  const moves = [{ station: 0, atMs: Date.UTC(2024, 0, 5) }];
  const path = scratch({ 'in.ndjson': ndjson(simulate(24 * 12 * 12, { stepMs: 300_000, moves }).flat()) });
  const [args, options] = [['run', 'in.ndjson', ...FLAGS], { cwd: path() }];
  const { stdout: unbroken } = await runCli(args, options);
  const random = seededRandom('kills', 1);
  for (const [round, signal] of ['SIGKILL', 'SIGTERM', 'SIGKILL'].entries()) {
    const { child, ended } = startCli([...args, ...SAVED], options);
    const bytes = (unbroken.length * (round + 1 + random())) / 5;
    await vi.waitUntil(() => sizeOf(path('out')) > bytes, { interval: 2, timeout: 100_000 });
    child.kill(signal);
    await ended;
  }
  const { code, stderr } = await runCli([...args, ...SAVED], options);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Resuming after [1-9]/)]);
  expect(readFileSync(path('out'), 'utf8')).toBe(unbroken);
});

it('goes on with a file that has grown, and refuses what does not fit without touching it', async () => {
  const steps = simulate(96);
  const path = scratch({
    'short.ndjson': ndjson(steps.slice(0, 55).flat()),
    'long.ndjson': ndjson(steps.flat()),
    'other.ndjson': ndjson(steps.toSpliced(9, 1).flat()),
  });
  const run = (...args) => runCli(['run', ...FLAGS, ...SAVED, ...args], { cwd: path() });
  await run('short.ndjson');
  const contents = () => ['state/checkpoint', 'out'].map((name) => readFileSync(path(name), 'base64'));
  async function expectRefusal(message, ...args) {
    const before = contents();
    expect(await run(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
    expect(contents()).toEqual(before);
  }
  await expectRefusal('--clusters was 3 and is now 4', 'long.ndjson', '--clusters', '4');
  await expectRefusal('the input does not start with those', 'other.ndjson');
  await expectRefusal('which elsewhere does not hold', 'long.ndjson', '--output', 'elsewhere');

  const sound = readFileSync(path('state/checkpoint'));
  writeFileSync(path('state/checkpoint'), sound.subarray(0, -1));
  await expectRefusal('is damaged', 'long.ndjson');
  writeFileSync(path('state/checkpoint'), sound.with('curvestream'.length, 9));
  await expectRefusal('format version 9, from a newer curvestream', 'long.ndjson');

  writeFileSync(path('state/checkpoint'), sound);
  expect((await run('long.ndjson')).stderr).toContain('Resuming after');
  expect(readFileSync(path('out'), 'utf8')).toBe((await runCli(['run', path('long.ndjson'), ...FLAGS])).stdout);
});

it('goes on from a version 1 state, and keeps a second process out of the folder meanwhile', async () => {
  const fixture = (name) => new URL(`../fixtures/state-1/${name}`, import.meta.url);
  const { flags, readings, clusters } = JSON.parse(readFileSync(fixture('sequel.json')));
  const path = scratch({ 'in.ndjson': ndjson(readings) });
  cpSync(fixture('folder'), path('state'), { recursive: true });
  const args = [...flags, '--state', path('state')];

  const first = startCli(['run', '-', ...args, '--idle', '0']);
  first.child.stdin.write(ndjson(readings));
  await first.until('stderr', /Resuming after/);
  const second = await runCli(['run', path('in.ndjson'), ...args]);
  expect([second.code, second.stderr]).toEqual([2, expect.stringContaining('in use by another curvestream')]);

  first.child.stdin.end();
  const { code, records } = await first.ended;
  // The end of the input closes one more window.
  const assignments = records.filter(({ type }) => type === 'assignment').slice(0, clusters.length);
  expect([code, assignments.map(({ windowEnd, cluster }) => `${windowEnd} ${cluster}`)]).toEqual([0, clusters]);
});

it('goes on reading files literally for state that counted no value beyond a limit', async () => {
  const row = (hour, j, low) => `${new Date(Date.UTC(2024, 0, 1, hour)).toISOString()},s${j},${(hour + j) % 7 || low}`;
  const csv = (hours, low) =>
    ['time,station,x', ...Array.from({ length: 4 * hours }, (_, i) => row(i >> 2, i % 4, low)), ''].join('\n');
  const path = scratch({ 'before.csv': csv(40, ''), 'now.csv': csv(72, '<0.5'), 'literal.csv': csv(72, '') });
  const run = (...args) => runCli(['run', ...FLAGS, ...args], { cwd: path() });
  await run('before.csv', ...SAVED);
  expect(await run('now.csv', ...SAVED)).toMatchObject({ code: 0, stderr: expect.stringContaining('plain numbers') });
  expect(readFileSync(path('out'), 'utf8')).toBe((await run('literal.csv')).stdout);
});
