import type { Cluster } from 'kafkajs';
import { KafkaTrouble } from './failures.js';
import type { Link } from './link.js';

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

/** A record as kafkajs decodes it. */
export interface Fetched {
  readonly offset: string;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly isControlRecord: boolean;
  readonly batchContext: { readonly producerId: string; readonly inTransaction: boolean };
}

export interface FetchedPartition {
  readonly highWatermark: string;
  readonly lastStableOffset: string;
  readonly abortedTransactions: readonly { readonly producerId: string; readonly firstOffset: string }[];
  readonly messages: readonly Fetched[];
}

const READ_COMMITTED = 1;
/** kafkajs decodes a fetch in one go; compressed, this can be some ten thousand messages. */
const FETCH_BYTES = 512 * 1024;

/**
 * The committed messages from `from` on. kafkajs's own filter takes any key of four zero bytes for the end of an
 * aborted transaction, and expects the broker's list of them to be sorted.
 */
export function committedMessages({ messages, abortedTransactions }: FetchedPartition, from: number): Fetched[] {
  const upcoming = abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  return messages.filter(({ offset, isControlRecord, batchContext: { producerId, inTransaction } }) => {
    if (!inTransaction) return !isControlRecord && Number(offset) >= from;
    for (let next = upcoming.at(-1); next && Number(next.firstOffset) <= Number(offset); next = upcoming.at(-1)) {
      aborting.add(next.producerId);
      upcoming.pop();
    }
    if (isControlRecord) aborting.delete(producerId);
    return !isControlRecord && !aborting.has(producerId) && Number(offset) >= from;
  });
}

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
    // A broker that throttles answers with no partition at all.
    if (!fetched) return [];
    const messages = committedMessages(fetched, this.position);
    const next = Number(fetched.messages.at(-1)?.offset ?? -1) + 1;
    if (next > this.position) this.position = next;
    // Compaction can leave batches without a record.
    else if (this.position < Number(fetched.lastStableOffset)) this.position++;
    this.end = Number(fetched.highWatermark);
    return messages;
  }

  /** The messages in `[from, to)`. */
  async *range(from: number, to: number): AsyncGenerator<Fetched> {
    for (this.position = from; this.position < to; ) {
      yield* (await this.read(500)).filter(({ offset }) => Number(offset) < to);
    }
  }

  async #fetch(maxWaitTime: number): Promise<FetchedPartition | undefined> {
    const { topic, partition } = this.source;
    const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
    const broker = await this.cluster.findBroker({ nodeId });
    const partitions = [{ partition, fetchOffset: String(this.position), maxBytes: FETCH_BYTES }];
    const request = { isolationLevel: READ_COMMITTED, maxWaitTime, topics: [{ topic, partitions }] };
    const { responses } = await broker.fetch(request).catch((error) => {
      throw error.name === 'KafkaJSOffsetOutOfRange' ? new KafkaTrouble(error.message, 'OFFSET_OUT_OF_RANGE') : error;
    });
    return responses[0]?.partitions[0];
  }
}
