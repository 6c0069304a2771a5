import { setImmediate } from 'node:timers/promises';
import { filter, lastValueFrom, map, of, share, take, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { clusterFrames, fromPaced, toRecords, windowReadings, writeTo } from '../../src/index.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';

const collect = (observable) => lastValueFrom(observable.pipe(toArray()));

function counted(values) {
  const source = { drawn: 0, isClosed: false };
  source.observable = fromPaced(
    (function* () {
      try {
        for (const value of values) {
          source.drawn++;
          yield value;
        }
      } finally {
        source.isClosed = true;
      }
    })(),
  );
  return source;
}

it('draws nothing ahead of a slow sink, through plain operators too', async () => {
  const source = counted(Array(200).keys());
  const ahead = [];
  const write = async (value) => {
    await setImmediate();
    ahead.push(source.drawn - value);
  };
  await collect(
    source.observable.pipe(
      map((value) => value + 1),
      share(),
      filter((value) => value % 2),
      writeTo(write),
    ),
  );
  expect(ahead).toEqual(Array(100).fill(0));
});

it('holds an endless source while a whole pipeline waits for its sink, and closes it on unsubscribe', async () => {
  const source = counted(new SimulatedNetwork({ stations: 6, missing: 0 }).batches());
  const drawnWhileStuck = [];
  const write = async () => {
    for (let turn = 0; turn < 50; turn++) await setImmediate();
    drawnWhileStuck.push(source.drawn);
  };
  await collect(
    source.observable.pipe(
      windowReadings({ window: '1d', hop: '1d', bin: '1h', grace: '0s' }),
      clusterFrames({ clusters: 3, backend: 'wasm' }),
      toRecords(),
      filter(({ type }) => type === 'window'),
      writeTo(write),
      take(3),
    ),
  );
  await setImmediate();
  expect([drawnWhileStuck, source.drawn, source.isClosed]).toEqual([[25, 49, 73], 73, true]);
});

it('keeps the order of a source that does not wait', async () => {
  expect(await collect(of(3, 2, 1).pipe(writeTo(() => setImmediate())))).toEqual([3, 2, 1]);
});

it("stops the source on a sink's error", async () => {
  const source = counted([1, 2, 3]);
  await expect(collect(source.observable.pipe(writeTo(() => Promise.reject(new Error('full')))))).rejects.toThrow(
    'full',
  );
  await setImmediate();
  expect(source).toMatchObject({ drawn: 1, isClosed: true });
});

it("passes on a source's error after the values before it", async () => {
  function* failing() {
    yield 1;
    throw new Error('torn');
  }
  const written = [];
  await expect(collect(fromPaced(failing()).pipe(writeTo((value) => written.push(value))))).rejects.toThrow('torn');
  expect(written).toEqual([1]);
});
