import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { seededRandom } from '../../src/math/random.js';
import { exactFeed } from './exact-feed.js';
import { expectRecords, messageOf, openSite, ready, stop, waitFor } from './site.js';
import { HOUR_MS, recordsFromFile, simulate, WINDOWS, WITH_INCIDENTS } from './streams.js';

const STEP_MS = HOUR_MS / 3;
const DAY_MS = 24 * HOUR_MS;
/** A hop, so that each slice closes a window once the first day is in. */
const STEPS_PER_SLICE = 18;
const FIRST_SLICES = 4;
/** WASM starts soonest. */
const FLAGS = [...WINDOWS, '--backend', 'wasm'];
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
 * Two networks a year apart in event time, a hop a slice. The small one leaves partitions empty or with one station.
 * Readings come out of order within the grace, and each slice ends in junk and in a reading that is hours late.
 */
function untidyStream(slices) {
  const steps = slices * STEPS_PER_SLICE;
  const startMs = Date.UTC(2024, 0, 1);
  const moves = [{ station: 1, atMs: startMs + 30 * HOUR_MS }];
  const faults = Object.entries({ dead: 10, stuck: 16, spiking: 22, drifting: 24 }).map(([fault, day], at) => ({
    station: 10 + at,
    atMs: startMs + day * DAY_MS,
    fault,
  }));
  const city = simulate(steps, { network: 'city', stations: 48, stepMs: STEP_MS, startMs, moves, faults });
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
  /** The records that the first slices close, from a run on a file. */
  async function recordsOf(count) {
    const end = count * STEPS_PER_SLICE;
    const lastMs = { city: Date.parse(city[end - 1][0].time), farm: Date.parse(farm[end - 1][0].time) };
    const readings = Array.from({ length: end }, (_, at) => step(at)).flat();
    const records = await recordsFromFile(readings, FLAGS, WITH_INCIDENTS);
    return records.filter(({ network, time, windowEnd }) => Date.parse(time ?? windowEnd) + HOUR_MS <= lastMs[network]);
  }
  return { messages, recordsOf };
}

/**
 * A pipeline that is fed slice by slice while a test disturbs it. `verify` compares it with a run on a file.
 * `spares` processes are kept loaded, to replace those that are killed sooner.
 */
export async function disturbable(broker, disturbances, seed, spares = 0) {
  const stream = untidyStream(FIRST_SLICES + disturbances);
  const site = await openSite(broker);
  const random = seededRandom('disturbance', seed);
  const instances = [];
  let traps = 0;
  // The feed pauses for as long as a disturbance takes, which is not a network falling silent.
  const args = [...FLAGS, '--idle', '0', '--kafka-session-timeout', '4s'];
  const held = [];
  const send = exactFeed(broker, site.topic);
  let slices = 0;
  const feed = () => send(stream.messages[slices++]);
  const shareOf = (instance) => Number([...instance.log.matchAll(/Joined the group \S+ with (\d+)/g)].at(-1)?.[1]);

  /** The process loads, and then waits for its turn. */
  function start() {
    const instance = { ...site.start(args, { env: TRIPWIRE }), log: '' };
    instance.child.stderr.on('data', (text) => {
      instance.log += text;
    });
    return instance;
  }

  async function resize(count) {
    while (instances.length > count) expect((await stop(instances.shift())).code).toBe(0);
    while (held.length < count - instances.length + spares) held.push(start());
    for (const instance of held.splice(0, count - instances.length)) {
      instance.child.stdin.write('null\n');
      instances.push(instance);
    }
    await Promise.all(instances.map(ready));
    await waitFor(() => expect(instances.map(shareOf)).toEqual(instances.map(() => 12 / count)));
  }

  await resize(1);
  const [letters, ...outputs] = await site.watch(['dead-letters', ...WITH_INCIDENTS], { pollMs: 1000 });
  const written = await site.watch(WITH_INCIDENTS, { pollMs: 1000, readUncommitted: true });
  // These close no window, so they offer no output to strike at.
  for (let slice = 0; slice < FIRST_SLICES; slice++) await feed();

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
    /** The numbers of replicas that the partitions of its topics have. */
    async replication() {
      const { topics } = await site.admin.fetchTopicMetadata();
      return new Set(topics.flatMap(({ partitions }) => partitions.map(({ replicas }) => replicas.length)));
    },
    async resize(count) {
      await midSlice();
      await resize(count);
    },
    /** Returns how many instances were killed. At a moment of its own choice, it may take others with the first. */
    async kill(moment) {
      const count = instances.length;
      const struck = await strike('SIGKILL', moment ?? ALL_MOMENTS[Math.floor(random() * ALL_MOMENTS.length)]);
      const victims = instances.filter((instance) => struck.includes(instance) || (!moment && random() < 0.6));
      for (const victim of victims) victim.child.kill('SIGKILL');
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
    /** Kills brokers of the cluster, and starts them again after `meanwhile`. */
    async withoutBrokers(nodes, meanwhile) {
      await midSlice();
      for (const node of nodes) await node.kill();
      await meanwhile(instances);
      await Promise.all(nodes.map((node) => node.start()));
    },
    /** Feeds it up to so many slices. Counts, by topic, the records published and those written and aborted. */
    async verify(leastSlices = stream.messages.length) {
      while (slices < leastSlices) await feed();
      const expected = await stream.recordsOf(slices);
      expect(expected.some(({ type }) => type === 'change')).toBe(true);
      await expectRecords(outputs, expected, 300_000);
      await waitFor(() => expect(letters.length).toBeGreaterThanOrEqual(2 * slices));
      for (const instance of instances) expect((await stop(instance)).code).toBe(0);
      await expectRecords(outputs, expected);
      const reasons = letters.map(({ value }) => value.reason).sort();
      expect(reasons).toEqual([...Array(slices).fill('late'), ...Array(slices).fill('undecodable')]);
      expect(new Set(letters.map(({ key }) => key)).size).toBe(2 * slices);
      const byTopic = (count) => Object.fromEntries(WITH_INCIDENTS.map((topic, at) => [topic, count(at, topic)]));
      const published = byTopic((at) => outputs[at].length);
      expect(published).toEqual(byTopic((_, topic) => expected.filter(({ type }) => `${type}s` === topic).length));
      return { published, aborted: byTopic((at) => written[at].length - outputs[at].length) };
    },
  };
}
