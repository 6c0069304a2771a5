import { setImmediate } from 'node:timers/promises';
import { lastValueFrom, of, Subject, toArray, VirtualTimeScheduler } from 'rxjs';
import { expect, it } from 'vitest';
import { toBatch, windowReadings } from '../../src/index.js';

const LENGTHS = { window: '4s', hop: '4s', bin: '1s' };
const batch = toBatch(
  [0, 1, 2, 3].flatMap((second) =>
    ['a', 'b'].map((station) => ({ time: second * 1000, station, variable: 'x', value: second })),
  ),
);

it('closes the last window on completion, afresh for each subscription', async () => {
  const frames = of(batch).pipe(windowReadings(LENGTHS), toArray());
  const first = await lastValueFrom(frames);
  expect(first).toMatchObject([{ stations: ['a', 'b'], window: { startMs: 0, endMs: 4000 } }]);
  expect(await lastValueFrom(frames)).toEqual(first);
});

it('closes the window of a stream that falls silent, and stops its timer on unsubscribe', async () => {
  const [source, scheduler, frames] = [new Subject(), new VirtualTimeScheduler(), []];
  const subscription = source
    .pipe(windowReadings({ ...LENGTHS, idle: '8s', scheduler }))
    .subscribe((frame) => frames.push(frame));
  source.next(batch);
  const counts = [];
  for (const second of [2, 4, 6, 8, 10]) {
    await setImmediate();
    counts.push(frames.length);
    scheduler.maxFrames = second * 1000;
    scheduler.flush();
  }
  expect(counts).toEqual([0, 0, 0, 0, 1]);
  subscription.unsubscribe();
  expect([scheduler.actions.length, source.observed]).toEqual([0, false]);
});

it('closes no window on an error', async () => {
  const [source, frames] = [new Subject(), []];
  const done = source.pipe(windowReadings(LENGTHS)).forEach((frame) => void frames.push(frame));
  source.next(batch);
  source.error(new Error('torn'));
  await expect(done).rejects.toThrow('torn');
  expect(frames).toEqual([]);
});

it('refuses a wrong option at once, by name', () => {
  expect(() => windowReadings({ window: 7 })).toThrow('Option window: expected a duration with a unit');
  expect(() => windowReadings({ windw: '7d' })).toThrow('Option windw is not known');
});
