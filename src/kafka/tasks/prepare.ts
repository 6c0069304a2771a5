import type { Logger } from 'pino';
import { KafkaTrouble } from '../client/failures.js';
import { nameOf } from '../client/fetch.js';
import {
  commitGroupOffsets,
  fetchGroupOffsets,
  type GroupOffset,
  isWithState,
  partitionsOf,
} from '../client/group-offsets.js';
import type { Link } from '../client/link.js';
import { listOffsets } from '../client/reader.js';
import { describeLack, lackingRights, pipelineNeeds } from '../client/rights.js';
import { prepareTopics, type Topics, topicsOf } from '../client/topics.js';
import type { KafkaSettings } from '../settings.js';

/** What an instance does before it joins its group. Returns the topics to use. */
export async function prepare(link: Link, settings: KafkaSettings, log: Logger): Promise<Topics> {
  const topics = await prepareTopics(link, topicsOf(settings), settings, log);
  if (settings.kafkaFrom === 'latest') await startNewGroupAtEnd(link, topics, settings.kafkaGroup);
  // Some topics are first written days later. It is only a warning, since not every service reports rights truly.
  // Nor is it worth a second try: the broker that is asked may be one that is down.
  const lacking = await lackingRights(link, pipelineNeeds(topics, settings.kafkaGroup)).catch(() => []);
  // A topic that was just created may still be unknown to this broker.
  const lasting = lacking.filter((right) => !right.startsWith('Create'));
  if (lasting.length > 0) log.warn(describeLack(lasting));
  return topics;
}

/** Gives a group that has never run its offsets. A partition that has none later on was added, and is read whole. */
async function startNewGroupAtEnd(link: Link, { inputs, state }: Topics, group: string): Promise<void> {
  const cluster = await link.cluster([...inputs, state]);
  const endsOf = (topic: string) => listOffsets(link, cluster, topic, partitionsOf(cluster, topic), 'end');
  const given = await fetchGroupOffsets(link, cluster, group, inputs);
  if (given.some(isWithState) || [...(await endsOf(state)).values()].some((end) => end > 0)) return;
  const ends: GroupOffset[] = [];
  for (const topic of inputs)
    for (const [partition, offset] of await endsOf(topic)) ends.push({ topic, partition, offset });
  const known = new Set(given.map(nameOf));
  const wanted = ends.filter((end) => !known.has(nameOf(end)));
  await commitGroupOffsets(link, cluster, group, wanted).catch((error) => {
    // Another instance has joined, and has done this.
    if (!(error instanceof KafkaTrouble && error.type === 'UNKNOWN_MEMBER_ID')) throw error;
  });
}
