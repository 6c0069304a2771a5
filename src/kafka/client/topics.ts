import type { Admin, ITopicConfig } from 'kafkajs';
import type { Logger } from 'pino';
import { InputError } from '../../errors.js';
import type { KafkaSettings } from '../settings.js';
import { mendedKafkajs } from './client.js';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

export interface Topics {
  readonly inputs: readonly string[];
  readonly assignments: string;
  readonly changes: string;
  readonly windows: string;
  /** Cluster events, curves and estimates. */
  readonly details: string;
  readonly deadLetters: string;
  /** Bin sums on their way to the instance that owns their network. */
  readonly sums: string;
  readonly state: string;
}

export function topicsOf(settings: KafkaSettings): Topics {
  const group = settings.kafkaGroup;
  const inputs = [...new Set(settings.kafkaTopic)].sort();
  const outputs = {
    assignments: settings.kafkaAssignmentsTopic ?? `${group}.assignments`,
    changes: settings.kafkaChangesTopic ?? `${group}.changes`,
    windows: settings.kafkaWindowsTopic ?? `${group}.windows`,
    deadLetters: settings.kafkaDeadLetterTopic ?? `${group}.dead-letters`,
    details: `${group}.details`,
    sums: `${group}.sums`,
    state: `${group}.state`,
  };
  if (inputs.length === 0) throw new InputError('--kafka-topic names no topic. Give the one that has the readings.');
  const names = [...inputs, ...Object.values(outputs)];
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice) throw new InputError(`The topic ${twice} is given two jobs. Give each its own topic.`);
  return { inputs, ...outputs };
}

const configured = (entries: Record<string, string>) => ({
  configEntries: Object.entries(entries).map(([name, value]) => ({ name, value })),
});

/** Small segments, because only closed ones are compacted or deleted. */
const SMALL_SEGMENTS = { 'segment.bytes': String(64 << 20), 'segment.ms': '600000' };

export async function connectAdmin(link: Link): Promise<Admin> {
  const admin = link.kafka.admin();
  await link.call(admin.connect());
  return admin;
}

/** Creates those of the topics that do not exist, with the broker's default replication. */
export async function ensureTopics(link: Link, admin: Admin, wanted: ITopicConfig[], log: Logger) {
  const illegal = wanted.find(({ topic }) => !/^[\w.-]{1,249}$/.test(topic));
  if (illegal) throw new InputError(`"${illegal.topic}" cannot name a topic. Use letters, digits, ".", "_" and "-".`);
  const existing = new Set(await link.call(admin.listTopics()));
  const topics = wanted.filter(({ topic }) => !existing.has(topic));
  if (topics.length === 0) return;
  if (await link.call(admin.createTopics({ topics, waitForLeaders: false }))) {
    for (const { topic } of topics) log.info(`Created the topic ${topic}.`);
  }
}

async function requireCompaction(link: Link, admin: Admin, name: string): Promise<void> {
  const resource = { type: mendedKafkajs().ConfigResourceTypes.TOPIC, name, configNames: ['cleanup.policy'] };
  const { resources } = await link.call(admin.describeConfigs({ resources: [resource], includeSynonyms: false }));
  if (resources[0].configEntries[0].configValue === 'compact') return;
  throw new InputError(`Kafka would delete the state in ${name} as it ages. Set its cleanup.policy to compact.`);
}

/** The topics that records go to. */
export function recordTopics(topics: Topics, numPartitions: number): ITopicConfig[] {
  const compacted = configured({ 'cleanup.policy': 'compact', 'min.compaction.lag.ms': '604800000' });
  return [
    ...[topics.changes, topics.windows, topics.details].map((topic) => ({ topic, numPartitions })),
    { topic: topics.assignments, numPartitions, ...compacted },
  ];
}

/** Makes sure that every topic of a pipeline exists and is fit for its job. */
export async function prepareTopics(link: Link, topics: Topics, numPartitions: number, log: Logger) {
  const admin = await connectAdmin(link);
  const wanted = [
    ...[...topics.inputs, topics.deadLetters].map((topic) => ({ topic, numPartitions })),
    ...recordTopics(topics, numPartitions),
    // Sums are deleted once they are part of a checkpoint, and not before.
    { topic: topics.sums, numPartitions, ...configured({ 'retention.ms': '-1', ...SMALL_SEGMENTS }) },
    {
      topic: topics.state,
      numPartitions: 2 * numPartitions,
      ...configured({ 'cleanup.policy': 'compact', ...SMALL_SEGMENTS }),
    },
  ];
  await ensureTopics(link, admin, wanted, log);
  await requireCompaction(link, admin, topics.state);
}

/** Deletes a partition's messages before `offset`. */
export async function trim(link: Link, { topic, partition }: TopicPartition, offset: number): Promise<void> {
  const admin = await connectAdmin(link);
  try {
    // This loads the metadata that kafkajs takes for granted in the next call.
    await link.call(admin.fetchTopicOffsets(topic));
    await link.call(admin.deleteTopicRecords({ topic, partitions: [{ partition, offset: String(offset) }] }));
  } finally {
    await link.call(admin.disconnect());
  }
}
