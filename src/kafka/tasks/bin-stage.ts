import type { Drop } from '../../windows/network-windows.js';
import type { Fetched } from '../client/record-batches.js';
import { dropOf, KafkaDecoder } from '../messages/decode.js';
import { type OnReject, PartitionBinner } from '../partitions/binner.js';
import type { PartitionTime } from '../partitions/clock.js';
import { type Context, LONG_POLL_MS, type TaskStage } from './context.js';
import { Outbox } from './outbox.js';
import { reportMessages } from './reports.js';
import type { Task } from './task.js';

const MOST_CELLS = 200_000;

/** Turns one input partition into bin sums and dead letters. Its state is a clock for each network. */
export class BinStage implements TaskStage {
  readonly networks = [];
  readonly #decoder: KafkaDecoder;
  readonly #binner: PartitionBinner;
  readonly #outbox: Outbox;
  readonly #owners: number;
  #committedAtMs = -Infinity;

  constructor(
    private readonly task: Task,
    private readonly context: Context,
    entries: ReadonlyMap<string, unknown>,
  ) {
    const times = [...entries].map(([name, time]) => [JSON.parse(name), time as PartitionTime] as const);
    this.#binner = new PartitionBinner(context.spec, context.config.maxNetworks, new Map(times));
    this.#decoder = new KafkaDecoder(context.config, (notice) => context.runtime.log.debug(notice));
    this.#outbox = new Outbox(task, context);
    this.#owners = task.partitionsOf(task.topics.sums).length;
  }

  async step(): Promise<void> {
    const dueInMs = () => this.#committedAtMs + this.context.config.kafkaCommitInterval - performance.now();
    const messages = await this.task.read(Math.min(LONG_POLL_MS, this.task.hasProgress ? dueInMs() : Infinity));
    if (messages.length > 0) await this.#bin(messages);
    const isFull = this.#binner.cellCount >= MOST_CELLS || this.#outbox.isFull;
    if (this.task.hasProgress && (isFull || dueInMs() <= 0)) await this.#commit();
  }

  async #bin(messages: readonly Fetched[]): Promise<void> {
    const { batch, starts, causes } = await this.#decoder.decode(messages);
    const nowMs = Date.now();
    let drops: Drop[] = [];
    const onReject: OnReject = (reason, index) => drops.push(dropOf(reason, batch, index));
    for (let m = 0; m < messages.length; m++) {
      const { offset } = messages[m];
      this.#binner.add(batch, starts[m], starts[m + 1], offset, nowMs, onReject);
      if (drops.length === 0 && !causes.has(m)) continue;
      this.#outbox.reject(this.task.source, offset, messages[m].value, causes.get(m) ?? [], drops);
      drops = [];
    }
    this.#outbox.count({ type: 'readings', count: batch.series.length });
  }

  async #commit(): Promise<void> {
    const taken = this.#binner.take();
    this.#outbox.send(reportMessages(this.task, taken, this.#owners));
    await this.#outbox.commit(taken.map(({ network, time }) => [JSON.stringify(network), time]));
    this.#committedAtMs = performance.now();
  }
}
