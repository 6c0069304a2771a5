import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { Scanners } from '../../../dist/connectors/files/scanners.js';
import { StreamDecoder } from '../../../dist/readings/formats/stream.js';
import { randomFor } from '../../fuzz/mutations.js';
import { runCli, scratch } from '../../support/cli.js';
import { decodeWith, LONG_INPUTS, longInput } from '../../support/echoes.js';

const pools = [new Scanners(1, 2048), new Scanners(2, 2048, 0)];
afterAll(() => {
  for (const scanners of pools) scanners.close();
});
const passOver = vi.spyOn(StreamDecoder.prototype, 'passOver');

describe.each(Object.keys(LONG_INPUTS))('%s', (name) => {
  it.each([false, true])('is read alike by the decoder alone and with scans (damaged: %s)', async (isDamaged) => {
    const input = longInput(name, randomFor(1, 0), { isDamaged, rows: 1500 });
    const plain = await decodeWith(input);
    for (const scanners of pools) {
      passOver.mockClear();
      deepStrictEqual(await decodeWith(input, scanners), plain);
      if (!isDamaged) expect(passOver.mock.calls.reduce((sum, [rows]) => sum + rows, 0)).toBeGreaterThan(50);
    }
  });
});

it('starts threads only for a long input, and does without one that has died', async () => {
  const input = longInput('canonical CSV', randomFor(2, 0));
  const [short, long] = [new Scanners(2, 2048, 1000), new Scanners(2, 2048, 0)];
  const plain = await decodeWith(input, short);
  expect(short.depth).toBe(0);
  await decodeWith(input, long);
  void long.threads[0].worker.terminate();
  deepStrictEqual(await decodeWith(input, long), plain);
  expect(long.threads.map(({ hasFailed }) => hasFailed)).toEqual([true, false]);
  long.close();
});

it('writes the same records, log and checkpoint with any number of threads', async () => {
  // Long rows make a file that is worth threads out of few readings.
  const note = 'x'.repeat(1000);
  const rows = Array.from({ length: 32_000 }, (_, i) => {
    const [step, station] = [Math.floor(i / 20), i % 20];
    const time = i % 2999 === 2998 ? 'soon' : new Date(Date.UTC(2024, 2, 4) + 120_000 * step).toISOString();
    return `${time},s${station},${note},${(Math.sin(step / 100 + (station % 2)) + Math.sin(i) / 9).toFixed(3)}\n`;
  });
  const path = scratch({ 'in.csv': `time,station,note,co2\n${rows.join('')}` });
  const flags = ['--window', '1d', '--hop', '1d', '--bin', '1h', '--clusters', '2', '--backend', 'wasm'];
  const outcome = async (threads) => {
    const args = ['run', 'in.csv', ...flags, '--threads', threads, '--state', threads];
    const { stdout, stderr } = await runCli(args, { cwd: path() });
    const log = stderr.replace(/"time":"[^"]*"/g, '').replace(/.*"progress".*\n/g, '');
    return { stdout, log, checkpoint: readFileSync(path(`${threads}/checkpoint`), 'base64') };
  };
  const alone = await outcome('1');
  expect(alone.stdout).toContain('"assignment"');
  expect(alone.log).toContain('in.csv line 29991: ');
  expect(await outcome('3')).toEqual(alone);
});
