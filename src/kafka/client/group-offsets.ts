import type { Cluster } from 'kafkajs';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

export interface GroupOffset extends TopicPartition {
  readonly offset: number;
  readonly metadata?: string;
}

const STATE_MARK = 'curvestream';

/** The metadata of an offset that is committed together with state, which it says where to find. */
export const markFor = (statePartition: number) => `${STATE_MARK}:${statePartition}`;

export const isWithState = ({ metadata }: GroupOffset) => metadata?.split(':')[0] === STATE_MARK;

/** Undefined also for the marks of version 1, which did not say. */
export function statePartitionOf(offset: GroupOffset | undefined): number | undefined {
  const digits = offset && isWithState(offset) ? /:(\d+)$/.exec(offset.metadata ?? '')?.[1] : undefined;
  return digits === undefined ? undefined : Number(digits);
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
  if (offsets.length === 0) return;
  const coordinator = await link.call(cluster.findGroupCoordinator({ groupId }));
  const topics = offsets.map(({ topic, partition, offset, metadata }) => ({
    topic,
    partitions: [{ partition, offset: String(offset), metadata }],
  }));
  await link.call(coordinator.offsetCommit({ groupId, groupGenerationId: -1, memberId: '', topics }));
}

export const partitionsOf = (cluster: Cluster, topic: string) =>
  cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => partitionId);
