import type { Admin } from 'kafkajs';
import type { Logger } from 'pino';
import { InputError } from '../../errors.js';
import type { KafkaSettings } from '../settings.js';
import { mendedKafkajs } from './client.js';
import { KafkaRefusal } from './failures.js';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

export interface Topics {
  readonly inputs: readonly string[];
  readonly assignments: string;
  readonly changes: string;
  readonly windows: string;
  readonly incidents: string;
  /** Cluster events, curves, patterns and estimates. */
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
    incidents: settings.kafkaIncidentsTopic ?? `${group}.incidents`,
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

type TopicSettings = Readonly<Record<string, string>>;

export interface WantedTopic {
  readonly topic: string;
  readonly numPartitions: number;
  readonly required?: TopicSettings;
  /** Each is left out as a whole if a managed service refuses it. */
  readonly preferred?: readonly TopicSettings[];
}

/** Small segments, because only closed ones are compacted or deleted. */
const SMALL_SEGMENTS = { 'segment.bytes': String(64 << 20), 'segment.ms': '600000' };

export async function connectAdmin(link: Link): Promise<Admin> {
  const admin = link.kafka.admin();
  await link.call(admin.connect());
  return admin;
}

/** Creates those of the topics that do not exist, with the broker's default replication. */
export async function ensureTopics(link: Link, admin: Admin, wanted: readonly WantedTopic[], log: Logger) {
  const illegal = wanted.find(({ topic }) => !/^[\w.-]{1,249}$/.test(topic));
  if (illegal) throw new InputError(`"${illegal.topic}" cannot name a topic. Use letters, digits, ".", "_" and "-".`);
  const existing = new Set(await link.call(admin.listTopics()));
  for (const topic of wanted) if (!existing.has(topic.topic)) await createTopic(link, admin, topic, log);
}

async function createTopic(link: Link, admin: Admin, wanted: WantedTopic, log: Logger): Promise<void> {
  const { topic, numPartitions, required, preferred = [] } = wanted;
  const omissions = [[], ...preferred.map((one) => [one]), ...(preferred.length > 1 ? [preferred] : [])];
  for (const omitted of omissions) {
    const settings = Object.assign({}, required, ...preferred.filter((one) => !omitted.includes(one)));
    const configEntries = Object.entries<string>(settings).map(([name, value]) => ({ name, value }));
    try {
      const request = { topics: [{ topic, numPartitions, configEntries }], waitForLeaders: false };
      if (!(await link.call(admin.createTopics(request)))) return;
      const names = omitted.flatMap((one) => Object.keys(one)).join(', ');
      if (names) log.warn(`Created the topic ${topic} without ${names}, which Kafka refused. See docs/kafka.md.`);
      else log.info(`Created the topic ${topic}.`);
      return;
    } catch (error) {
      if (!(error instanceof KafkaRefusal && ['POLICY_VIOLATION', 'INVALID_CONFIG'].includes(error.type ?? '')))
        throw error;
      if (omitted === omissions.at(-1)) throw new InputError(`The topic ${topic} cannot be created. ${error.message}`);
    }
  }
}

async function cleanupPolicy(link: Link, admin: Admin, name: string): Promise<string | undefined> {
  const resource = { type: mendedKafkajs().ConfigResourceTypes.TOPIC, name, configNames: ['cleanup.policy'] };
  const { resources } = await link.call(admin.describeConfigs({ resources: [resource], includeSynonyms: false }));
  return resources[0].configEntries.find(({ configName }) => configName === 'cleanup.policy')?.configValue;
}

/** The wrong policy on an internal topic would lose data without a trace. */
async function requirePolicies(link: Link, admin: Admin, { state, sums }: Topics): Promise<void> {
  if ((await cleanupPolicy(link, admin, state)) !== 'compact') {
    throw new InputError(`Kafka would delete the state in ${state} as it ages. Set its cleanup.policy to compact.`);
  }
  // The right to look at this one is not asked for.
  if ((await cleanupPolicy(link, admin, sums).catch(() => undefined))?.includes('compact')) {
    throw new InputError(
      `Kafka would keep only each network's last sums in ${sums}. Set its cleanup.policy to delete.`,
    );
  }
}

/** The topics that records go to. */
export function recordTopics(topics: Topics, numPartitions: number): WantedTopic[] {
  // Without the lag, compaction would take assignments from a consumer that is only a little behind.
  const compacted = { 'cleanup.policy': 'compact', 'min.compaction.lag.ms': '604800000' };
  return [
    ...[topics.changes, topics.windows, topics.incidents, topics.details].map((topic) => ({ topic, numPartitions })),
    { topic: topics.assignments, numPartitions, preferred: [compacted] },
  ];
}

/**
 * Makes sure that every topic of a pipeline exists and is fit for its job, and returns those to use. A site whose topics
 * were made by hand before there were incidents goes on, unless it has named a topic for them.
 */
export async function prepareTopics(link: Link, topics: Topics, settings: KafkaSettings, log: Logger): Promise<Topics> {
  const numPartitions = settings.kafkaPartitions;
  const admin = await connectAdmin(link);
  const wanted: WantedTopic[] = [
    ...[...topics.inputs, topics.deadLetters].map((topic) => ({ topic, numPartitions })),
    ...recordTopics(topics, numPartitions),
    // Sums are deleted once they are part of a checkpoint, and not before. If they expire unread, the pipeline stops.
    { topic: topics.sums, numPartitions, preferred: [SMALL_SEGMENTS, { 'retention.ms': '-1' }] },
    {
      topic: topics.state,
      numPartitions: 2 * numPartitions,
      required: { 'cleanup.policy': 'compact' },
      preferred: [SMALL_SEGMENTS],
    },
  ];
  const optional = wanted.filter(({ topic }) => topic === topics.incidents && !settings.kafkaIncidentsTopic);
  const needed = wanted.filter((one) => !optional.includes(one));
  await ensureTopics(link, admin, needed, log);
  let { incidents } = topics;
  try {
    await ensureTopics(link, admin, optional, log);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    log.warn(
      `Kafka refused to create ${topics.incidents}, so incidents go to ${topics.details}. Create it and restart.`,
    );
    incidents = topics.details;
  }
  await requirePolicies(link, admin, topics);
  return { ...topics, incidents };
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
