import type { Cluster } from 'kafkajs';
import type { Logger } from 'pino';
import { damaged } from '../../connectors/state/encoding.js';
import { type Fingerprint, requireFit } from '../../connectors/state/fingerprint.js';
import { Ledger } from '../../connectors/state/ledger.js';
import { InputError } from '../../errors.js';
import { nameOf, type TopicPartition } from '../client/fetch.js';
import { fetchGroupOffsets, partitionsOf } from '../client/group-offsets.js';
import type { Link } from '../client/link.js';
import { PartitionReader } from '../client/reader.js';
import type { Fetched } from '../client/record-batches.js';
import type { Topics } from '../client/topics.js';
import { OFFSET_MARK, type Outgoing, Transactions } from '../client/transactions.js';
import type { KafkaSettings } from '../settings.js';

/** The entry that every task's state has. */
interface Head {
  readonly fingerprint: Fingerprint;
  readonly position: number;
}

const HEAD = 'head';

/**
 * The exactly-once work on one partition: its reader, its state in the state topic, and the transactions that join
 * them to its output. The transactional id belongs to the partition, so whichever instance opens a task last owns it.
 */
export class Task {
  readonly reader: PartitionReader;
  readonly #ledger = new Ledger();
  readonly #state: TopicPartition;
  readonly #keyPrefix: string;
  readonly #subject: string;
  #fingerprint: Fingerprint = {};
  #committed = -1;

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
    const count = this.partitionsOf(topics.state).length;
    const slot = source.partition % count;
    this.#state = { topic: topics.state, partition: this.#isInput ? count - 1 - slot : slot };
    this.#keyPrefix = `${nameOf(source)}/`;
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
    const entries = this.#ledger.restore(await this.#readChunks(), this.#subject);
    const head = entries.get(HEAD) as Head | undefined;
    entries.delete(HEAD);
    if (head) {
      requireFit(head.fingerprint, this.#fingerprint, this.#subject);
      this.#committed = head.position;
    }
    this.reader.position = head?.position ?? (await this.#firstOffset());
    return entries;
  }

  read(waitMs: number): Promise<Fetched[]> {
    // An instance that slept while another went on with this task is out of range too; it only has to reload.
    const requireUnfenced = () => this.transactions.requireUnfenced(this.#offset);
    return this.reader.readOrSkip(waitMs, this.settings.kafkaSkipDeleted, this.log, requireUnfenced);
  }

  /** Commits the output, the changed entries (undefined deletes one) and the reader's position: all or none. */
  async commit(output: Iterable<Outgoing>, changes: Iterable<readonly [string, unknown]>): Promise<void> {
    await this.link.finish(this.transactions.commit(this.#messages(output, changes), this.#offset));
    this.#committed = this.reader.position;
  }

  /** Drawn a request at a time, so that a large checkpoint is encoded in pieces and heartbeats get their turn. */
  *#messages(output: Iterable<Outgoing>, changes: Iterable<readonly [string, unknown]>): Generator<Outgoing> {
    yield* output;
    const head: Head = { fingerprint: this.#fingerprint, position: this.reader.position };
    for (const { key, value } of this.#ledger.update([...changes, [HEAD, head]])) {
      yield { ...this.#state, key: this.#keyPrefix + key, value };
    }
  }

  get #offset() {
    return { ...this.source, group: this.settings.kafkaGroup, offset: this.reader.position };
  }

  get #isInput(): boolean {
    return this.source.topic !== this.topics.sums;
  }

  /** Reads to the high watermark: another task's open transaction can hide this one's last commit for a while. */
  async #readChunks(): Promise<Map<string, Buffer>> {
    const reader = new PartitionReader(this.link, this.cluster, this.#state);
    const chunks = new Map<string, Buffer>();
    for await (const { key, value } of reader.range(await reader.offsetAt('start'), await reader.offsetAt('end'))) {
      const text = key?.toString();
      if (!text?.startsWith(this.#keyPrefix)) continue;
      if (value) chunks.set(text.slice(this.#keyPrefix.length), value);
      else chunks.delete(text.slice(this.#keyPrefix.length));
    }
    return chunks;
  }

  /** Where a task without state begins: at the offset that an operator gave the group, if any. */
  async #firstOffset(): Promise<number> {
    const committed = await fetchGroupOffsets(this.link, this.cluster, this.settings.kafkaGroup, [this.source.topic]);
    const given = committed.find(({ partition }) => partition === this.source.partition);
    if (given?.metadata === OFFSET_MARK) throw damaged(this.#subject, 'it is missing, though its offset was committed');
    if (given) return given.offset;
    return this.reader.offsetAt(this.#isInput && this.settings.kafkaFrom === 'latest' ? 'end' : 'start');
  }
}
