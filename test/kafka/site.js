import { expect, onTestFinished, vi } from 'vitest';
import { mendedKafkajs } from '../../src/connectors/kafka/client.js';
import { startCli } from '../support/cli.js';

const { Kafka, logLevel, Partitioners } = mendedKafkajs();

export const waitFor = (check, timeout = 100_000, interval = 50) => vi.waitFor(check, { timeout, interval });

/** Short waits, so that a test takes seconds. */
const HURRIED = ['--kafka-commit-interval', '50ms', '--kafka-partition-idle', '1s', '--kafka-session-timeout', '3s'];

let sites = 0;

/** One test's own group and input topic on the shared broker, with the clients that a user would have around them. */
export async function openSite(broker, { partitions = 6 } = {}) {
  const group = `site${++sites}`;
  const topic = `${group}.readings`;
  const kafka = new Kafka({
    brokers: [broker.address],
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
  await admin.createTopics({ topics: [{ topic, numPartitions: partitions }], waitForLeaders: false });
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

    /** Follows topics of the group with a plain kafkajs consumer. The lists that it returns grow as messages come. */
    async watch(names, { readUncommitted = false, parse = JSON.parse } = {}) {
      const topics = names.map((name) => `${group}.${name}`);
      await waitFor(async () => expect(await admin.listTopics()).toEqual(expect.arrayContaining(topics)));
      const options = { groupId: `${group}-watch${++watchers}`, maxWaitTimeInMs: 200, readUncommitted };
      const consumer = await connected(kafka.consumer({ ...options, retry: { retries: 30 } }));
      const lists = names.map(() => []);
      const lastOffsets = new Map();
      await consumer.subscribe({ topics, fromBeginning: true });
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
  expect(lines(lists.flat().map(({ value }) => value))).toEqual(lines(expected));
}
