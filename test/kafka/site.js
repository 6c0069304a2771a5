import { spawnSync } from 'node:child_process';
import { pino } from 'pino';
import { expect, onTestFinished, vi } from 'vitest';
import { mendedKafkajs } from '../../src/kafka/client/client.js';
import { runKafka } from '../../src/kafka/run-kafka.js';
import { Runtime } from '../../src/monitoring/runtime.js';
import { loadConfig } from '../../src/pipeline/config.js';
import { fingerprintOf } from '../../src/pipeline/fingerprint.js';
import { prepareModel } from '../../src/pipeline/model.js';
import { runGroups } from '../../src/pipeline/settings.js';
import { windowSpecOf } from '../../src/windows/settings.js';
import { startCli } from '../support/cli.js';

const { Kafka, logLevel, Partitioners } = mendedKafkajs();

export const hasCommand = (name, ...args) => spawnSync(name, args).status === 0;

export const waitFor = (check, timeout = 100_000, interval = 50) => vi.waitFor(check, { timeout, interval });

/** Short waits, so that a test takes seconds. */
const HURRIED = ['--kafka-commit-interval', '50ms', '--kafka-partition-idle', '1s'];

let sites = 0;

/** Runs an instance in this process, which is quicker than the command and shows its events. */
async function embed(args, modelOptions) {
  const camelCase = (flag) => flag.slice(2).replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const flags = {};
  for (let at = 0; at < args.length; at += 2) flags[camelCase(args[at])] = args[at + 1];
  const [events, logged, abort] = [[], [], new AbortController()];
  const runtime = new Runtime(pino({}, { write: (line) => logged.push(JSON.parse(line).msg) }), abort.signal);
  runtime.events.subscribe((event) => events.push(event));
  const config = await loadConfig(runGroups, [], flags);
  const model = { ...(await prepareModel(config, runtime)), ...modelOptions };
  const spec = windowSpecOf(config);
  const failure = runKafka({ config, spec, model, runtime, fingerprint: fingerprintOf(spec, model) }).catch(
    (error) => error,
  );
  const stop = async () => {
    abort.abort();
    return failure;
  };
  onTestFinished(stop);
  const isReady = () => events.findLast(({ type }) => type === 'readiness')?.isReady;
  return { events, logged, failure, stop, isReady, ready: () => waitFor(() => expect(isReady()).toBe(true)) };
}

/** One test's own group and input topic on the shared broker, with the clients that a user would have around them. */
export async function openSite(broker, { partitions = 6, config = {} } = {}) {
  const group = `site${++sites}`;
  const topic = `${group}.readings`;
  const kafka = new Kafka({
    brokers: broker.address.split(','),
    logLevel: logLevel.NOTHING,
    connectionTimeout: 10_000,
    retry: { retries: 30, initialRetryTime: 50, maxRetryTime: 1000 },
  });
  const connected = async (client) => {
    await client.connect();
    onTestFinished(() => client.disconnect());
    return client;
  };
  const producerWith = (options) =>
    connected(kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner, ...options }));
  const admin = await connected(kafka.admin());
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  await admin.createTopics({ topics: [{ topic, numPartitions: partitions, configEntries }], waitForLeaders: false });
  const producer = await producerWith();
  const flags = ['--kafka-brokers', broker.address, '--kafka-topic', topic];
  let watchers = 0;

  return {
    group,
    topic,
    admin,
    flags,
    producerWith,

    async send(messages, to = topic) {
      for (let at = 0; at < messages.length; at += 4000) {
        await producer.send({ topic: to, messages: messages.slice(at, at + 4000) });
      }
    },

    /** Starts an instance of the pipeline. */
    start: (args, options) => startCli(['run', ...flags, '--kafka-group', group, ...HURRIED, ...args], options),

    embed: (args, model) => embed([...flags, '--kafka-group', group, ...HURRIED, ...args], model),

    /** Follows topics of the group with a plain kafkajs consumer. The lists that it returns grow as messages come. */
    async watch(names, { readUncommitted = false, parse = JSON.parse, pollMs = 100 } = {}) {
      const topics = names.map((name) => `${group}.${name}`);
      await waitFor(async () => expect(await admin.listTopics()).toEqual(expect.arrayContaining(topics)));
      const options = { groupId: `${group}-watch${++watchers}`, maxWaitTimeInMs: pollMs, readUncommitted };
      const consumer = await connected(kafka.consumer({ ...options, retry: { retries: 30 } }));
      const lists = names.map(() => []);
      const lastOffsets = new Map();
      // One broker of a cluster may list a new topic before another knows it.
      await waitFor(() => consumer.subscribe({ topics, fromBeginning: true }));
      await consumer.run({
        async eachBatch({ batch: { topic: from, partition, messages } }) {
          for (const { offset, key, value } of messages) {
            // After a broker restart this consumer may be handed an offset again; that is no second message.
            if (Number(offset) <= (lastOffsets.get(`${from}:${partition}`) ?? -1)) continue;
            lastOffsets.set(`${from}:${partition}`, Number(offset));
            lists[topics.indexOf(from)].push({ key: key.toString(), value: value && parse(value) });
          }
        },
      });
      return lists;
    },
  };
}

export const ready = (instance) => instance.until('stderr', /"Ready\."/);

export async function stop(instance, signal = 'SIGTERM') {
  instance.child.kill(signal);
  return instance.ended;
}

export const messageOf = (reading) => ({ key: reading.station, value: JSON.stringify(reading) });

/** Waits for as many records as expected, and requires them to be the same, each once, in any order. */
export async function expectRecords(lists, expected, timeout) {
  const lines = (records) => records.map((record) => JSON.stringify(record)).sort();
  expect(expected.length).toBeGreaterThan(0);
  await waitFor(() => expect(lists.flat().length).toBeGreaterThanOrEqual(expected.length), timeout);
  const [got, wanted] = [lines(lists.flat().map(({ value }) => value)), lines(expected)];
  // The first difference alone: a diff of thousands of lines takes minutes.
  const at = got.findIndex((line, index) => line !== wanted[index]);
  expect([got.length, got[at]]).toEqual([wanted.length, wanted[at]]);
}
