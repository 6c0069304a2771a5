import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { seededRandom } from '../../src/math/random.js';
import { expectRecords, messageOf, openSite, ready, stop, waitFor } from './site.js';
import { HOUR_MS, OUTPUTS, recordsFromFile, simulate, WINDOWS } from './streams.js';

const STEP_MS = HOUR_MS / 3;
const STEPS_PER_SLICE = 72;

/**
 * Two networks a year apart in event time, a day a slice. The small one leaves partitions empty or with one station.
 * Readings come out of order within the grace, and each slice ends in junk and in a reading that is hours late.
 */
function untidyStream(slices) {
  const steps = slices * STEPS_PER_SLICE;
  const startMs = Date.UTC(2024, 0, 1);
  const moves = [{ station: 1, atMs: startMs + 30 * HOUR_MS }];
  const city = simulate(steps, { network: 'city', stations: 48, stepMs: STEP_MS, startMs, moves });
  const farm = simulate(steps, { network: 'farm', stations: 5, stepMs: STEP_MS, startMs: Date.UTC(2023, 0, 1) });
  const step = (at) => [...city[at], ...farm[at]];
  const messages = Array.from({ length: slices }, (_, slice) => {
    const first = slice * STEPS_PER_SLICE;
    const swapped = Array.from({ length: STEPS_PER_SLICE }, (_, at) => step(first + (at ^ 1))).flat();
    return [
      ...swapped.map(messageOf),
      { key: 'junk', value: `junk ${slice}` },
      messageOf({ ...city[first][0], value: 1e6 }),
    ];
  });
  const lastMs = { city: Date.parse(city.at(-1)[0].time), farm: Date.parse(farm.at(-1)[0].time) };
  const isClosed = ({ network, windowEnd }) => Date.parse(windowEnd) + HOUR_MS <= lastMs[network];
  return { messages, readings: city.flatMap((_, at) => step(at)), isClosed };
}

/** A pipeline that is fed slice by slice while a test disturbs it. `verify` compares it with a run on a file. */
export async function disturbable(broker, slices, seed) {
  const stream = untidyStream(slices);
  const site = await openSite(broker);
  const random = seededRandom('disturbance', seed);
  const instances = [];
  // The feed pauses for as long as a disturbance takes, which is not a network falling silent.
  const start = (...args) => site.start([...WINDOWS, '--idle', '0', ...args]);
  const feed = () => site.send(stream.messages.shift());
  const shareOf = (instance) => Number([...instance.log.matchAll(/Joined the group \S+ with (\d+)/g)].at(-1)?.[1]);

  async function resize(count) {
    while (instances.length > count) expect((await stop(instances.shift())).code).toBe(0);
    while (instances.length < count) {
      const instance = { ...start(), log: '' };
      instance.child.stderr.on('data', (text) => {
        instance.log += text;
      });
      instances.push(instance);
    }
    await Promise.all(instances.map(ready));
    await waitFor(() => expect(instances.map(shareOf)).toEqual(instances.map(() => 12 / count)));
  }

  await resize(1);
  const [letters, ...outputs] = await site.watch(['dead-letters', ...OUTPUTS]);
  const [written] = await site.watch(['assignments'], { readUncommitted: true });

  /** Feeds a slice, and returns an instance at a seeded moment while the slice is being worked on. */
  async function midSlice() {
    const [victim, delayMs, atOutput] = [Math.floor(random() * instances.length), random() * 400, random() < 0.5];
    const before = written.length;
    await feed();
    // Left to chance alone, few moments would fall between a transaction's first message and its commit.
    if (atOutput) await waitFor(() => expect(written.length).toBeGreaterThan(before), undefined, 1);
    else await sleep(delayMs);
    return instances[victim];
  }

  return {
    instances,
    async resize(count) {
      await midSlice();
      await resize(count);
    },
    async kill() {
      const victim = await midSlice();
      const count = instances.length;
      instances.splice(instances.indexOf(victim), 1);
      await stop(victim, 'SIGKILL');
      await resize(count);
    },
    /** Needs two instances. The one that sleeps wakes only after the other has published more. */
    async freeze() {
      const victim = await midSlice();
      victim.child.kill('SIGSTOP');
      await waitFor(() => expect(shareOf(instances.find((other) => other !== victim))).toBe(12));
      const before = outputs[0].length;
      await feed();
      await waitFor(() => expect(outputs[0].length).toBeGreaterThan(before));
      victim.child.kill('SIGCONT');
      await resize(2);
    },
    async restartBroker() {
      await midSlice();
      await broker.kill();
      for (const instance of instances) await instance.until('stderr', /is unreachable/);
      await broker.start();
    },
    /** Returns how many assignments were published, and how many more were written in transactions that aborted. */
    async verify() {
      while (stream.messages.length > 0) await feed();
      const expected = (await recordsFromFile(stream.readings)).filter(stream.isClosed);
      expect(expected.some(({ type }) => type === 'change')).toBe(true);
      await expectRecords(outputs, expected);
      await waitFor(() => expect(letters.length).toBeGreaterThanOrEqual(2 * slices));
      for (const instance of instances) expect((await stop(instance)).code).toBe(0);
      await expectRecords(outputs, expected);
      const reasons = letters.map(({ value }) => value.reason).sort();
      expect(reasons).toEqual([...Array(slices).fill('late'), ...Array(slices).fill('undecodable')]);
      expect(new Set(letters.map(({ key }) => key)).size).toBe(2 * slices);
      return { published: outputs[0].length, aborted: written.length - outputs[0].length };
    },
  };
}
