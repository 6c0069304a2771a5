import { setTimeout as sleep } from 'node:timers/promises';
import type { Producer, TopicMessages, Transaction } from 'kafkajs';
import { throttledUntilMs } from './client.js';
import { KafkaRefusal, KafkaTrouble } from './failures.js';
import type { GroupOffset } from './group-offsets.js';
import type { Link } from './link.js';

/** A message to write. Keys are text, and the timestamp is the wall clock's: event time belongs in the value. */
export interface Outgoing {
  readonly topic: string;
  readonly partition?: number;
  readonly key: string;
  readonly value: Buffer | string | null;
}

type ReadOffset = GroupOffset & { readonly group: string };

/**
 * How long a transaction may take: the longest of these that the broker allows, which by default is the first. A long one
 * costs little, since whoever takes a task over aborts what its last owner left open.
 */
const TIMEOUTS_MS = [900, 600, 300, 120, 60, 30, 10, 5].map((seconds) => seconds * 1000);

/** The type of all trouble in a commit. */
export const COMMIT_FAILED = 'COMMIT_FAILED';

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
    private readonly timeoutMs: number,
  ) {}

  /** Fences whoever wrote under this id before. Its last transaction has then either committed or aborted. */
  static async open(link: Link, transactionalId: string, [timeoutMs, ...shorter] = TIMEOUTS_MS): Promise<Transactions> {
    const producer = await link.producer({ transactionalId, transactionTimeout: timeoutMs });
    try {
      // kafkajs claims the id with the first transaction. An empty one goes no further.
      await link.call(producer.transaction().then((empty) => empty.abort()));
      return new Transactions(link, producer, timeoutMs);
    } catch (error) {
      const isTooLong = error instanceof KafkaRefusal && error.type === 'INVALID_TRANSACTION_TIMEOUT';
      if (!isTooLong || shorter.length === 0) throw error;
      await link.call(producer.disconnect());
      return Transactions.open(link, transactionalId, shorter);
    }
  }

  async commit(messages: Iterable<Outgoing>, read: ReadOffset): Promise<void> {
    const startMs = performance.now();
    try {
      const transaction = await this.#begin(read);
      for (const topicMessages of requestsOf(messages)) await this.link.call(transaction.sendBatch({ topicMessages }));
      await this.link.call(transaction.commit());
    } catch (error) {
      if (!(error instanceof KafkaTrouble)) throw error;
      const isThrottled = throttledUntilMs() > startMs;
      const tooSlow =
        `A commit took over the ${this.timeoutMs / 1000} s that the broker allows${isThrottled ? ', as a quota slows it' : ''}. ` +
        `Raise ${isThrottled ? "this client's producer_byte_rate, or " : ''}the broker's transaction.max.timeout.ms`;
      const isLate = performance.now() - startMs > this.timeoutMs;
      throw new KafkaTrouble(isLate ? tooSlow : `A commit failed: ${error.message}`, COMMIT_FAILED);
    }
  }

  /** Rejects if another producer has opened this id since. Changes nothing. */
  async requireUnfenced(read: ReadOffset): Promise<void> {
    await this.link.call((await this.#begin(read)).abort());
  }

  /** The offset goes first, as it is safe to repeat while the broker still writes the last transaction's markers. */
  async #begin({ group, topic, partition, offset, metadata }: ReadOffset): Promise<Transaction> {
    const transaction = await this.link.call(this.producer.transaction());
    const topics = [{ topic, partitions: [{ partition, offset: String(offset), metadata }] }];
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
