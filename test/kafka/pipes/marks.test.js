import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { concatMap, lastValueFrom, map, Observable } from 'rxjs';
import { expect, it } from 'vitest';
import { toBatch, windowReadings, writeTo } from '../../../src/index.js';
import { Marks } from '../../../src/kafka/pipes/marks.js';
import { deliverAll } from '../../../src/operators/pace.js';

const HOUR_MS = 3_600_000;
const WINDOWS = { window: '4h', hop: '2h', bin: '1h' };
const hourly = (hours, network = 'a') =>
  ['x', 'y'].map((station) => ({ network, station, variable: 'v', value: 1, time: hours * HOUR_MS }));

/** A source that calls `onSafe` with the number of each batch that it could commit. */
function committing(batches, onSafe) {
  const marks = new Marks();
  async function* marked() {
    for (const [at, readings] of batches.entries()) {
      yield toBatch(readings.map((reading) => ({ ...reading, time: new Date(reading.time) })));
      marks.add(at);
      const safe = await marks.takeSafe();
      if (safe !== undefined) onSafe(safe, at);
    }
  }
  return new Observable((subscriber) => {
    deliverAll(subscriber, marked(), [marks.keepers]).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
  });
}

it('frees no batch while a window that holds one of its readings is still to be written', async () => {
  const step = fc.record({
    gap: fc.constantFrom(0, 1, 1, 1, 2, 30),
    network: fc.constantFrom('a', 'b'),
    wrong: fc.nat(9),
  });
  let freed = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 30, maxLength: 60 }), async (steps) => {
    const hours = { a: 0, b: 1000 };
    const batches = steps.map(({ gap, network, wrong }) => {
      hours[network] += gap;
      const ahead = wrong === 0 ? hourly(hours[network] + 500, network).slice(1) : [];
      return [...hourly(hours[network], network), ...ahead];
    });
    const [drops, offences] = [[], []];
    let safe = -1;
    const write = ({ network, window }) => {
      const isDropped = (reading) => drops.some((drop) => drop.network === network && drop.timeMs === reading.time);
      const holds = (reading) =>
        reading.network === network && reading.time >= window.startMs && reading.time < window.endMs;
      offences.push(
        ...batches
          .slice(0, safe + 1)
          .flat()
          .filter((reading) => holds(reading) && !isDropped(reading)),
      );
    };
    const source = committing(batches, (at) => {
      safe = at;
    });
    await lastValueFrom(
      source.pipe(windowReadings({ ...WINDOWS, onDrop: (drop) => drops.push(drop) }), writeTo(write)),
    );
    expect(offences).toEqual([]);
    freed += safe + 1;
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(freed).toBeGreaterThan(1000);
});

it('stays a window behind, through operators of the user and with a wrong clock in every batch', async () => {
  const batches = Array.from({ length: 60 }, (_, hour) => [...hourly(hour), { ...hourly(9000)[0], station: 'wrong' }]);
  const behind = [];
  const source = committing(batches, (safe, at) => behind.push(at - safe));
  await lastValueFrom(
    source.pipe(
      map((batch) => ({ ...batch })),
      windowReadings(WINDOWS),
      writeTo(() => {}),
    ),
  );
  expect(behind.length).toBeGreaterThan(20);
  expect(Math.max(...behind)).toBeLessThan(10);
});

it('frees nothing where an operator queues values unseen', async () => {
  const freed = [];
  const source = committing(
    Array.from({ length: 40 }, (_, hour) => hourly(hour)),
    (safe) => freed.push(safe),
  );
  await lastValueFrom(
    source.pipe(
      windowReadings(WINDOWS),
      concatMap((frame) => setImmediate(frame)),
      writeTo(() => {}),
    ),
  );
  expect(freed).toEqual([]);
});
