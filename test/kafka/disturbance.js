import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { seededRandom } from '../../src/math/random.js';
import { expectRecords, messageOf, openSite, ready, stop, waitFor } from './site.js';
import { HOUR_MS, OUTPUTS, recordsFromFile, simulate, WINDOWS } from './streams.js';

const STEP_MS = HOUR_MS / 3;
const STEPS_PER_SLICE = 72;
const TRIPWIRE = { ...process.env, NODE_OPTIONS: `--import=${new URL('tripwire.js', import.meta.url)}` };

/** The markers are parts of the messages that carry the large network's sums and its assignments. */
const [SUMS, OUTPUT] = ['"network":"city","cells"', '"type":"assignment","network":"city"'];
const MOMENTS = {
  'before sums commit': { marker: SUMS, when: 'before' },
  'as sums commit': { marker: SUMS, when: 'after' },
  'before output commits': { marker: OUTPUT, when: 'before' },
  'as output commits': { marker: OUTPUT, when: 'after' },
};
const ALL_MOMENTS = ['any time', 'any time', ...Object.keys(MOMENTS)];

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
  let traps = 0;
  // The feed pauses for as long as a disturbance takes, which is not a network falling silent.
  const start = () => site.start([...WINDOWS, '--idle', '0', '--kafka-session-timeout', '4s'], { env: TRIPWIRE });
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
  // The first slice closes no window, so it offers no output to strike at.
  await feed();

  /** Feeds a slice, and returns at a seeded moment while it is being worked on. */
  async function midSlice() {
    await feed();
    await sleep(random() * 400);
  }

  /** Feeds a slice, and returns the instances that got `signal` at `moment`. */
  async function strike(signal, moment) {
    if (moment === 'any time') {
      await midSlice();
      const victim = instances[Math.floor(random() * instances.length)];
      victim.child.kill(signal);
      return [victim];
    }
    const id = ++traps;
    const arm = (trap) => Promise.all(instances.map((instance) => tell(instance, trap)));
    await arm({ id, signal, ...MOMENTS[moment] });
    await feed();
    const isStruck = ({ log }) => log.includes(`Sprung ${id}.`);
    await waitFor(() => expect(instances.some(isStruck)).toBe(true));
    await arm({ id: ++traps, marker: 'nothing that is ever sent' });
    return instances.filter(isStruck);

    async function tell(instance, trap) {
      instance.child.stdin.write(`${JSON.stringify(trap)}\n`);
      await waitFor(() => expect(instance.log).toMatch(new RegExp(`Armed ${trap.id}\\.|Sprung ${id}\\.`)));
    }
  }

  return {
    async resize(count) {
      await midSlice();
      await resize(count);
    },
    /** Returns how many instances were killed. */
    async kill(moment = ALL_MOMENTS[Math.floor(random() * ALL_MOMENTS.length)]) {
      const count = instances.length;
      const victims = await strike('SIGKILL', moment);
      for (const victim of victims) {
        await victim.ended;
        instances.splice(instances.indexOf(victim), 1);
      }
      await resize(count);
      return victims.length;
    },
    /** One of two instances sleeps with assignments in an open transaction, until the other has published them. */
    async freeze() {
      const [victim] = await strike('SIGSTOP', 'before output commits');
      await waitFor(() => expect(shareOf(instances.find((other) => other !== victim))).toBe(12));
      const before = outputs[0].length;
      await feed();
      await waitFor(() => expect(outputs[0].length).toBeGreaterThan(before));
      const seen = victim.log.length;
      victim.child.kill('SIGCONT');
      await waitFor(() => expect(victim.log.slice(seen)).toMatch(/Joined the group/));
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
