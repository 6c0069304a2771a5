import { setImmediate } from 'node:timers/promises';
import { firstValueFrom, lastValueFrom, take, tap, toArray } from 'rxjs';
import { expect, it, vi } from 'vitest';
import { freePort } from '../../scripts/kafka/broker.js';
import { InputError, runPipeline, writeTo } from '../../src/index.js';
import { ndjson, simulate, WINDOW_OPTIONS, WINDOWS } from '../kafka/streams.js';
import { runCli, scratch } from '../support/cli.js';

const collect = (observable) => lastValueFrom(observable.pipe(toArray()));

function setUp() {
  const path = scratch({ 'readings.ndjson': ndjson(simulate(48).flat()) });
  return { path, options: { inputs: [path('*.ndjson')], clusters: 3, ...WINDOW_OPTIONS } };
}

it("gives the command's records at the pace of its subscriber, and leaves the process alone", async () => {
  const { path, options } = setUp();
  const [listeners, write] = [process.eventNames(), vi.spyOn(process.stdout, 'write')];
  const counts = { given: 0, ahead: 0, written: 0 };
  const slowly = async () => {
    await setImmediate();
    counts.ahead = Math.max(counts.ahead, counts.given - ++counts.written);
  };
  const records = await collect(
    runPipeline({ ...options, curves: true }).pipe(
      tap(() => counts.given++),
      writeTo(slowly),
    ),
  );
  expect([process.eventNames(), write.mock.calls, counts.ahead]).toEqual([listeners, [], 0]);
  expect(records).toContainEqual(expect.objectContaining({ type: 'curve' }));
  expect(records).toEqual((await runCli(['run', path('readings.ndjson'), ...WINDOWS, '--curves'])).records);
});

it('frees its port and its state on unsubscribe, and saves nothing as delivered that was not', async () => {
  const { path, options } = setUp();
  const kept = { ...options, state: path('state'), listen: await freePort() };
  const whole = await collect(runPipeline(options));
  const first = await collect(runPipeline(kept).pipe(take(30)));
  const rest = await vi.waitFor(() => collect(runPipeline(kept)), 30_000);
  expect(first).toEqual(whole.slice(0, 30));
  expect(rest).toEqual(whole.slice(-rest.length));
  expect(first.length + rest.length).toBeGreaterThanOrEqual(whole.length);
});

it('completes after its signal, with whole windows', async () => {
  const [{ options }, stop] = [setUp(), new AbortController()];
  const records = await collect(
    runPipeline({ ...options, signal: stop.signal, logLevel: 'silent' }).pipe(tap(() => stop.abort())),
  );
  expect(records.filter(({ type }) => type === 'window')).toEqual([records.at(-1)]);
});

it('calls a bad option by its name in the program', async () => {
  const error = await firstValueFrom(runPipeline({ inputs: ['a.csv'], minCoverage: 2 })).catch((thrown) => thrown);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(/^Option minCoverage: /)]);
});
