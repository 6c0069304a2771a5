import type { Cluster } from 'kafkajs';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

export interface GroupOffset extends TopicPartition {
  readonly offset: number;
  readonly metadata?: string;
}

/** What a group has committed in the partitions of some topics. A partition without an offset is left out. */
export async function fetchGroupOffsets(link: Link, cluster: Cluster, groupId: string, names: readonly string[]) {
  const coordinator = await link.call(cluster.findGroupCoordinator({ groupId }));
  const topics = names.map((topic) => ({
    topic,
    partitions: partitionsOf(cluster, topic).map((partition) => ({ partition, offset: '' })),
  }));
  const { responses } = await link.call(coordinator.offsetFetch({ groupId, topics }));
  return responses
    .flatMap(({ topic, partitions }) =>
      partitions.map((given): GroupOffset => ({ ...given, topic, offset: Number(given.offset) })),
    )
    .filter(({ offset }) => offset >= 0);
}

/** Commits as no member of the group, which the broker allows while the group has none. */
export async function commitGroupOffsets(link: Link, cluster: Cluster, groupId: string, offsets: GroupOffset[]) {
  const coordinator = await link.call(cluster.findGroupCoordinator({ groupId }));
  const topics = offsets.map(({ topic, partition, offset, metadata }) => ({
    topic,
    partitions: [{ partition, offset: String(offset), metadata }],
  }));
  await link.call(coordinator.offsetCommit({ groupId, groupGenerationId: -1, memberId: '', topics }));
}

export const partitionsOf = (cluster: Cluster, topic: string) =>
  cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => partitionId);
