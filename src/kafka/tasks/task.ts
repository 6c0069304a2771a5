import type { Cluster } from 'kafkajs';
import type { Logger } from 'pino';
import { damaged } from '../../connectors/state/encoding.js';
import { type Fingerprint, requireFit } from '../../connectors/state/fingerprint.js';
import { Ledger } from '../../connectors/state/ledger.js';
import { InputError } from '../../errors.js';
import { throttledUntilMs } from '../client/client.js';
import { KafkaTrouble } from '../client/failures.js';
import { nameOf, type TopicPartition } from '../client/fetch.js';
import {
  fetchGroupOffsets,
  type GroupOffset,
  isWithState,
  markFor,
  partitionsOf,
  statePartitionOf,
} from '../client/group-offsets.js';
import type { Link } from '../client/link.js';
import { acceptLoss, PartitionReader } from '../client/reader.js';
import type { Fetched } from '../client/record-batches.js';
import type { Topics } from '../client/topics.js';
import { type Outgoing, Transactions } from '../client/transactions.js';
import type { KafkaSettings } from '../settings.js';
import { findState, type StatePlace } from './state-place.js';

/** The entry that every task's state has. */
interface Head {
  readonly fingerprint: Fingerprint;
  readonly position: number;
  /** Absent in version 1, and where the broker has no topic ids. */
  readonly topicId?: string;
}

const HEAD = 'head';
const SLOW_COMMIT_MS = 30_000;

/**
 * The exactly-once work on one partition: its reader, its state in the state topic, and the transactions that join
 * them to its output. The transactional id belongs to the partition, so whichever instance opens a task last owns it.
 */
export class Task {
  readonly reader: PartitionReader;
  readonly #ledger = new Ledger();
  readonly #place: StatePlace;
  readonly #subject: string;
  #fingerprint: Fingerprint = {};
  #statePartition = 0;
  #topicId: string | undefined;
  #committed = -1;
  #hasRead = false;
  /** Whether it has committed since it was opened. */
  hasCommitted = false;

  private constructor(
    readonly link: Link,
    readonly cluster: Cluster,
    private readonly transactions: Transactions,
    readonly source: TopicPartition,
    readonly topics: Topics,
    private readonly settings: KafkaSettings,
    private readonly log: Logger,
  ) {
    this.reader = new PartitionReader(link, cluster, source);
    // Models fill the state topic from the front and input partitions from the back, so that few tasks share.
    const slotAmong = (count: number) =>
      this.#isInput ? count - 1 - (source.partition % count) : source.partition % count;
    this.#place = { topic: topics.state, keyPrefix: `${nameOf(source)}/`, slotAmong };
    this.#subject = `The state of ${nameOf(source)} in the topic ${topics.state}`;
  }

  static async open(
    link: Link,
    source: TopicPartition,
    topics: Topics,
    settings: KafkaSettings,
    log: Logger,
  ): Promise<Task> {
    const cluster = await link.cluster([...topics.inputs, topics.sums, topics.state]);
    const transactions = await Transactions.open(link, `${settings.kafkaGroup}:${nameOf(source)}`);
    return new Task(link, cluster, transactions, source, topics, settings, log);
  }

  /** Whether the reader has moved since the last commit. */
  get hasProgress(): boolean {
    return this.reader.position !== this.#committed;
  }

  partitionsOf(topic: string): number[] {
    return partitionsOf(this.cluster, topic);
  }

  /** Returns the entries of the last commit, and moves the reader to where that left off. */
  async restore(fingerprint: Fingerprint): Promise<Map<string, unknown>> {
    this.#fingerprint = fingerprint;
    try {
      return await this.#restore();
    } catch (error) {
      // State looks torn to an instance that reads it while a later owner writes.
      if (error instanceof InputError) await this.transactions.requireUnfenced(this.#offset);
      throw error;
    }
  }

  async #restore(): Promise<Map<string, unknown>> {
    const { link, cluster, source, reader } = this;
    const offsets = await fetchGroupOffsets(link, cluster, this.settings.kafkaGroup, [source.topic]);
    const given = offsets.find(({ partition }) => partition === source.partition);
    const { partition, chunks } = await findState(link, cluster, this.#place, statePartitionOf(given));
    this.#statePartition = partition;
    this.#topicId = await reader.topicId();
    const entries = this.#ledger.restore(chunks, this.#subject);
    const head = entries.get(HEAD) as Head | undefined;
    entries.delete(HEAD);
    if (head) await this.#resume(head, given);
    else if (given && isWithState(given))
      throw damaged(this.#subject, 'it is missing, though its offset was committed');
    else reader.position = given?.offset ?? (await reader.offsetAt('start'));
    return entries;
  }

  /** Unless all is as it was left, the task counts as having progress, so that its next commit sets the record straight. */
  async #resume({ fingerprint, position, topicId }: Head, given: GroupOffset | undefined): Promise<void> {
    const { source, reader, settings } = this;
    requireFit(fingerprint, this.#fingerprint, this.#subject);
    if (topicId && this.#topicId && topicId !== this.#topicId) {
      const loss = `The topic ${source.topic} was deleted and created again, and what ${nameOf(source)} held after offset ${position} is gone`;
      acceptLoss(loss, settings.kafkaSkipDeleted, this.log);
      reader.position = await reader.offsetAt('start');
      return;
    }
    reader.position = position;
    if (given && isWithState(given)) {
      if (topicId === this.#topicId) this.#committed = position;
    } else if (this.#isInput && given?.offset !== position) {
      this.log.warn(
        `The group's offset for ${nameOf(source)} ${given ? `was reset to ${given.offset}` : 'was deleted or has expired'}. ` +
          `That has no effect: reading goes on at ${position}, where the saved state ends. To reprocess, start a new ` +
          '--kafka-group; it begins at any offsets that you give it first.',
      );
    }
  }

  /** The first read does not wait, so that a task soon shows whether it works. */
  read(waitMs: number): Promise<Fetched[]> {
    const messages = this.reader.read(this.#hasRead ? waitMs : 0, async (loss) => {
      // An instance that slept while another went on with this task is out of range too; it only has to reload.
      await this.transactions.requireUnfenced(this.#offset);
      await this.#requireSameTopic();
      acceptLoss(loss, this.settings.kafkaSkipDeleted, this.log);
    });
    this.#hasRead = true;
    return messages;
  }

  /** Commits the output, the changed entries (undefined deletes one) and the reader's position: all or none. */
  async commit(output: Iterable<Outgoing>, changes: Iterable<readonly [string, unknown]>): Promise<void> {
    const startMs = performance.now();
    const messages = this.#messages(output, changes);
    await this.link.finish(this.#requireSameTopic().then(() => this.transactions.commit(messages, this.#offset)));
    this.#committed = this.reader.position;
    this.hasCommitted = true;
    const tookMs = performance.now() - startMs;
    if (tookMs < SLOW_COMMIT_MS) return;
    const cause = throttledUntilMs() > startMs ? ", as the broker's quota for this client slows it" : '';
    this.log.warn(`${nameOf(this.source)}: A commit took ${Math.round(tookMs / 1000)} s${cause}.`);
  }

  /** A fetch goes by name, and would read on in a new topic at the old offset. */
  async #requireSameTopic(): Promise<void> {
    if ((await this.reader.topicId()) !== this.#topicId) throw new KafkaTrouble('Its topic is no longer the same');
  }

  /** Drawn a request at a time, so that a large checkpoint is encoded in pieces. */
  *#messages(output: Iterable<Outgoing>, changes: Iterable<readonly [string, unknown]>): Generator<Outgoing> {
    yield* output;
    const head: Head = { fingerprint: this.#fingerprint, position: this.reader.position, topicId: this.#topicId };
    const { topic, keyPrefix } = this.#place;
    for (const { key, value } of this.#ledger.update([...changes, [HEAD, head]])) {
      yield { topic, partition: this.#statePartition, key: keyPrefix + key, value };
    }
  }

  get #offset() {
    const { source, settings, reader } = this;
    return { ...source, group: settings.kafkaGroup, offset: reader.position, metadata: markFor(this.#statePartition) };
  }

  get #isInput(): boolean {
    return this.source.topic !== this.topics.sums;
  }
}
