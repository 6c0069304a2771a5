import type { Cluster } from 'kafkajs';
import { partitionsOf } from '../client/group-offsets.js';
import type { Link } from '../client/link.js';
import { PartitionReader } from '../client/reader.js';

/** A task's entries in the state topic. */
export interface StatePlace {
  readonly topic: string;
  readonly keyPrefix: string;
  /** Its partition among so many, for a task that has no state yet. */
  slotAmong(count: number): number;
}

/**
 * The latest chunk of each key, and the partition that they are in. State stays where it was first written, so unless it
 * is at `hint`, each partition that the task had among fewer is searched.
 */
export async function findState(link: Link, cluster: Cluster, place: StatePlace, hint: number | undefined) {
  const count = partitionsOf(cluster, place.topic).length;
  const slots = Array.from({ length: count }, (_, fewer) => place.slotAmong(count - fewer));
  for (const partition of new Set(hint !== undefined && hint < count ? [hint, ...slots] : slots)) {
    const chunks = await readChunks(new PartitionReader(link, cluster, { topic: place.topic, partition }), place);
    if (chunks.size > 0) return { partition, chunks };
  }
  return { partition: slots[0], chunks: new Map<string, Buffer>() };
}

/** Reads to the high watermark: another task's open transaction can hide this one's last commit for a while. */
async function readChunks(reader: PartitionReader, { keyPrefix }: StatePlace): Promise<Map<string, Buffer>> {
  const chunks = new Map<string, Buffer>();
  for await (const { key, value } of reader.range(await reader.offsetAt('start'), await reader.offsetAt('end'))) {
    const text = key?.toString();
    if (!text?.startsWith(keyPrefix)) continue;
    if (value) chunks.set(text.slice(keyPrefix.length), value);
    else chunks.delete(text.slice(keyPrefix.length));
  }
  return chunks;
}
