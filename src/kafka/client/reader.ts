import type { Cluster } from 'kafkajs';
import type { Logger } from 'pino';
import { InputError } from '../../errors.js';
import { KafkaTrouble } from './failures.js';
import { type FetchedPartition, fetchPartition, nameOf, type TopicPartition } from './fetch.js';
import type { Link } from './link.js';
import { committedMessages, type Fetched } from './record-batches.js';

/** The first offset, or the high watermark, of some partitions of a topic. */
export async function listOffsets(
  link: Link,
  cluster: Cluster,
  topic: string,
  partitions: readonly number[],
  edge: 'start' | 'end',
): Promise<Map<number, number>> {
  const request = {
    topic,
    partitions: partitions.map((partition) => ({ partition })),
    fromBeginning: edge === 'start',
  };
  const found = (await link.call(cluster.fetchTopicsOffset([request]))).flatMap((answer) => answer.partitions);
  if (found.length < partitions.length) throw new KafkaTrouble(`A partition of ${topic} has no leader`);
  return new Map(found.map(({ partition, offset }) => [partition, Number(offset)]));
}

/**
 * Reads the committed messages of one partition from an offset that the caller keeps. Unlike a kafkajs consumer it
 * commits nothing, never resets its offset, and counts transaction markers, so that `position` reaches `end`.
 */
export class PartitionReader {
  /** The offset that is read next. */
  position = 0;
  /** The high watermark at the last read. */
  end = 0;

  constructor(
    private readonly link: Link,
    private readonly cluster: Cluster,
    readonly source: TopicPartition,
  ) {}

  async offsetAt(edge: 'start' | 'end'): Promise<number> {
    const { topic, partition } = this.source;
    const [offset] = (await listOffsets(this.link, this.cluster, topic, [partition], edge)).values();
    return offset;
  }

  /** The next messages, waiting up to `waitMs` for some. Rejects with the type OFFSET_OUT_OF_RANGE if they are gone. */
  async read(waitMs: number): Promise<Fetched[]> {
    const fetched = await this.link.call(this.#fetch(Math.max(0, Math.ceil(waitMs))));
    if (!fetched) return [];
    const { messages, next } = committedMessages(fetched, this.position);
    this.position = next;
    this.end = fetched.highWatermark;
    return messages;
  }

  /** As `read`, but messages that were deleted unread are an InputError, or with `maySkip` a warning. */
  async readOrSkip(waitMs: number, maySkip: boolean, log: Logger, beforeLoss?: () => Promise<void>) {
    try {
      return await this.read(waitMs);
    } catch (error) {
      if (!(error instanceof KafkaTrouble) || error.type !== 'OFFSET_OUT_OF_RANGE') throw error;
    }
    const [start, end] = [await this.offsetAt('start'), await this.offsetAt('end')];
    if (this.position >= start && this.position <= end) return [];
    await beforeLoss?.();
    const lost = `${nameOf(this.source)} should go on at offset ${this.position}, but now holds offsets ${start} to ${end}`;
    if (!maySkip) {
      throw new InputError(`${lost}: messages were deleted unread. Set --kafka-skip-deleted to go on without them.`);
    }
    log.warn(`${lost}. Going on from ${start}.`);
    this.position = start;
    return [];
  }

  /** The messages in `[from, to)`. */
  async *range(from: number, to: number): AsyncGenerator<Fetched> {
    for (this.position = from; this.position < to; ) {
      yield* (await this.read(500)).filter(({ offset }) => offset < to);
    }
  }

  async #fetch(maxWaitTime: number): Promise<FetchedPartition | undefined> {
    const { topic, partition } = this.source;
    const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
    return fetchPartition(await this.cluster.findBroker({ nodeId }), this.source, this.position, maxWaitTime);
  }
}
