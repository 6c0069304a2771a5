import type { Broker, Cluster } from 'kafkajs';
import type { Logger } from 'pino';
import { InputError } from '../../errors.js';
import { KafkaTrouble } from './failures.js';
import { fetchPartition, nameOf, type TopicPartition } from './fetch.js';
import type { Link } from './link.js';
import { describeTopics } from './metadata.js';
import { committedMessages, type Fetched } from './record-batches.js';

/** Told of messages that cannot be read. Unless it throws, reading goes on after them. */
export type OnLoss = (loss: string) => void | Promise<void>;

const refuseLoss: OnLoss = (loss) => {
  throw new InputError(`${loss}. Restore it, or start afresh with a new --kafka-group.`);
};

/** A loss in a topic that is consumed stops the pipeline, unless the operator has allowed it. */
export function acceptLoss(loss: string, isAllowed: boolean, log: Logger): void {
  if (!isAllowed) throw new InputError(`${loss}. Set --kafka-skip-deleted to go on with what is there.`);
  log.warn(`${loss}. Going on with what is there.`);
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

  /** Undefined where the broker is too old to have one. The partition's leader is asked, as it serves the messages. */
  async topicId(): Promise<string | undefined> {
    const { topic } = this.source;
    const facts = await this.link.call(this.#leader().then((leader) => describeTopics(leader, [topic])));
    if (facts.get(topic)?.errorCode) throw new KafkaTrouble(`The topic ${topic} is not there`);
    return facts.get(topic)?.id;
  }

  /** The next messages, waiting up to `waitMs` for some. If they are gone or damaged, `onLoss` hears of it. */
  async read(waitMs: number, onLoss: OnLoss = refuseLoss): Promise<Fetched[]> {
    const maxWaitMs = Math.max(0, Math.ceil(waitMs));
    const request = this.#leader().then((leader) => fetchPartition(leader, this.source, this.position, maxWaitMs));
    const fetched = await this.link.call(request).catch(async (error) => {
      if (!(error instanceof KafkaTrouble) || error.type !== 'OFFSET_OUT_OF_RANGE') throw error;
      await this.#passDeleted(onLoss);
    });
    if (!fetched) return [];
    const { messages, next, damage } = committedMessages(fetched, this.position);
    const isStuck = damage && next === this.position;
    if (isStuck) {
      await onLoss(
        `${nameOf(this.source)} has a damaged batch at offsets ${next} to ${damage.next - 1}. ${damage.cause}`,
      );
    }
    this.position = isStuck ? damage.next : next;
    this.end = fetched.highWatermark;
    return messages;
  }

  /** The messages in `[from, to)`. */
  async *range(from: number, to: number): AsyncGenerator<Fetched> {
    for (this.position = from; this.position < to; ) {
      yield* (await this.read(500)).filter(({ offset }) => offset < to);
    }
  }

  async #passDeleted(onLoss: OnLoss): Promise<void> {
    const { position } = this;
    const [start, end] = [await this.offsetAt('start'), await this.offsetAt('end')];
    if (position >= start && position <= end) return;
    const place = `${nameOf(this.source)} should go on at offset ${position}, but now holds offsets ${start} to ${end}`;
    await onLoss(`${place}: messages were deleted unread`);
    this.position = start;
  }

  async #leader(): Promise<Broker> {
    const { topic, partition } = this.source;
    const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
    return this.cluster.findBroker({ nodeId });
  }
}
