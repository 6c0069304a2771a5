// From a topic of readings to committed assignments, on a local broker. Start-up and joining the group are included.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { scoreClusters } from '../../../dist/index.js';
import { mendedKafkajs } from '../../../dist/kafka/client/client.js';
import { startBroker } from '../../../scripts/kafka/broker.js';
import { takeTurns } from './contestants.js';
import { FLAGS, MAIN, readingLines } from './ingest.js';
import { atLeast, medianSeconds, printTable, timing } from './report.js';

const TOPIC = 'readings';
const STATIONS = 1000;
/** With the grace of one bin, the very last second closes the third window: all must be read before that is out. */
const [SECONDS, WINDOWS] = [3600 + 2 * 600 + 30 + 1, 3];
const READINGS = STATIONS * SECONDS;

function start(...args) {
  const child = spawn(process.execPath, args, { stdio: ['pipe', 'ignore', 'inherit'] });
  const ended = once(child, 'close').then(([code]) => {
    if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}.`);
  });
  return { child, ended };
}

async function fillTopic(address) {
  const { child, ended } = start(MAIN, 'replay', '-', '--kafka-brokers', address, '--log-level', 'error');
  function* text() {
    for (const lines of readingLines('ndjson', SECONDS)) yield `${lines.join('\n')}\n`;
  }
  await Promise.all([pipeline(text(), child.stdin), ended]);
}

/** Follows a group's committed assignments. `last` resolves with those of the last window. */
async function watchAssignments(address, group) {
  const { Kafka, logLevel } = mendedKafkajs();
  const kafka = new Kafka({ brokers: [address], logLevel: logLevel.NOTHING, retry: { retries: 20 } });
  const [admin, consumer] = [kafka.admin(), kafka.consumer({ groupId: `${group}-watch`, maxWaitTimeInMs: 200 })];
  const topic = `${group}.assignments`;
  await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false });
  await admin.disconnect();
  const [assignments, progress] = [[], new EventEmitter()];
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({
    async eachBatch({ batch }) {
      for (const { value } of batch.messages) assignments.push(JSON.parse(value));
      if (assignments.length === WINDOWS * STATIONS) progress.emit('complete', assignments.slice(-STATIONS));
    },
  });
  return { last: once(progress, 'complete').then(([last]) => last), end: () => consumer.disconnect() };
}

function ours(address) {
  let runs = 0;
  const step = async () => {
    const group = `ours${++runs}`;
    const watch = await watchAssignments(address, group);
    const startMs = performance.now();
    const { child, ended } = start(MAIN, 'run', ...FLAGS, '--kafka-brokers', address, '--kafka-group', group);
    const clusters = (await Promise.race([watch.last, ended])).map(({ cluster }) => cluster);
    const seconds = (performance.now() - startMs) / 1000;
    child.kill('SIGTERM');
    await Promise.all([ended, watch.end()]);
    const types = clusters.map((_, station) => station % 3);
    return { seconds, ari: scoreClusters(types, clusters).ari };
  };
  return { step };
}

function peer(address) {
  let runs = 0;
  const step = async () => {
    const startMs = performance.now();
    await start(join(import.meta.dirname, 'consume-only.js'), address, TOPIC, `peer${++runs}`, READINGS).ended;
    return { seconds: (performance.now() - startMs) / 1000 };
  };
  return { step };
}

export async function kafka() {
  const broker = await startBroker();
  try {
    await fillTopic(broker.address);
    const all = await takeTurns({ ours: ours(broker.address), peer: peer(broker.address) }, 4);
    const [own, other] = [all.ours.slice(1), all.peer.slice(1)];
    printTable(
      `Kafka to Kafka: ${(READINGS / 1e6).toFixed(1)} million messages of one reading, in 6 partitions`,
      ['curvestream, exactly once', 'ARI', 'kafkajs, parsing alone'],
      [[timing(own), own[0].ari.toFixed(3), timing(other)]],
    );
    return [atLeast('Kafka to Kafka, rate over parsing alone', medianSeconds(other) / medianSeconds(own), 0.7)];
  } finally {
    await broker.remove();
  }
}
