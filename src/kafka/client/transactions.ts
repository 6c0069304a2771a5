import { setTimeout as sleep } from 'node:timers/promises';
import type { Producer, TopicMessages, Transaction } from 'kafkajs';
import { KafkaTrouble } from './failures.js';
import type { TopicPartition } from './fetch.js';
import type { Link } from './link.js';

/** A message to write. Keys are text, and the timestamp is the wall clock's: event time belongs in the value. */
export interface Outgoing {
  readonly topic: string;
  readonly partition?: number;
  readonly key: string;
  readonly value: Buffer | string | null;
}

interface GroupOffset extends TopicPartition {
  readonly group: string;
  readonly offset: number;
}

/** Marks the offsets that were committed together with state. */
export const OFFSET_MARK = 'curvestream';

/** The broker's message limit applies to all that one request brings to a partition. */
const REQUEST_BYTES = 512 * 1024;
const RECORD_OVERHEAD_BYTES = 24;

/** Splits messages, in order, into produce requests that stay under the limit. */
export function* requestsOf(messages: Iterable<Outgoing>): Generator<TopicMessages[]> {
  let topics = new Map<string, TopicMessages>();
  let bytes = 0;
  for (const message of messages) {
    const size = Buffer.byteLength(message.key) + Buffer.byteLength(message.value ?? '') + RECORD_OVERHEAD_BYTES;
    if (bytes > 0 && bytes + size > REQUEST_BYTES) {
      yield [...topics.values()];
      topics = new Map();
      bytes = 0;
    }
    const group = topics.get(message.topic) ?? { topic: message.topic, messages: [] };
    group.messages.push(message);
    topics.set(message.topic, group);
    bytes += size;
  }
  if (bytes > 0) yield [...topics.values()];
}

/** Writes messages and a group's offset atomically. After any failure, close the link and open another. */
export class Transactions {
  private constructor(
    private readonly link: Link,
    private readonly producer: Producer,
  ) {}

  /** Fences whoever wrote under this id before. Its last transaction has then either committed or aborted. */
  static async open(link: Link, transactionalId: string): Promise<Transactions> {
    const producer = await link.producer({ transactionalId });
    // kafkajs claims the id with the first transaction. An empty one goes no further.
    await link.call(producer.transaction().then((empty) => empty.abort()));
    return new Transactions(link, producer);
  }

  async commit(messages: Iterable<Outgoing>, read: GroupOffset): Promise<void> {
    const transaction = await this.#begin(read);
    for (const topicMessages of requestsOf(messages)) await this.link.call(transaction.sendBatch({ topicMessages }));
    await this.link.call(transaction.commit());
  }

  /** Rejects if another producer has opened this id since. Changes nothing. */
  async requireUnfenced(read: GroupOffset): Promise<void> {
    await this.link.call((await this.#begin(read)).abort());
  }

  /** The offset goes first, as it is safe to repeat while the broker still writes the last transaction's markers. */
  async #begin({ group, topic, partition, offset }: GroupOffset): Promise<Transaction> {
    const transaction = await this.link.call(this.producer.transaction());
    const topics = [{ topic, partitions: [{ partition, offset: String(offset), metadata: OFFSET_MARK }] }];
    for (let waitMs = 5; ; waitMs *= 2) {
      try {
        await this.link.call(transaction.sendOffsets({ consumerGroupId: group, topics }));
        return transaction;
      } catch (error) {
        if (!(error instanceof KafkaTrouble) || error.type !== 'CONCURRENT_TRANSACTIONS' || waitMs > 5000) throw error;
        await sleep(waitMs);
      }
    }
  }
}
