import type { PipelineEvent } from '../../monitoring/events.js';
import { describeDrop } from '../../monitoring/tally.js';
import { type Result, recordsIn } from '../../network/unit.js';
import { kebabCase } from '../../setting.js';
import type { Drop } from '../../windows/network-windows.js';
import type { TopicPartition } from '../client/fetch.js';
import { nameOf } from '../client/fetch.js';
import { deadLetterMessage, recordMessage } from '../client/records.js';
import type { Outgoing } from '../client/transactions.js';
import type { Context } from './context.js';
import type { Task } from './task.js';

/** Keeps a transaction short, and memory flat while a backlog is worked off. */
const FULL_BYTES = 8 << 20;
const EVENT_BYTES = 100;
/** Roughly what a window's results hold in memory for each cell of its frame. */
const BYTES_PER_CELL = 5;

/** What waits for a task's next commit: its output, and the counts that would be wrong if it had to start over. */
export class Outbox {
  readonly #messages: Iterable<Outgoing>[] = [];
  readonly #events: PipelineEvent[] = [];
  readonly #results: Result[] = [];
  #bytes = 0;

  constructor(
    private readonly task: Task,
    private readonly context: Context,
  ) {}

  get isEmpty(): boolean {
    return this.#messages.length === 0;
  }

  get isFull(): boolean {
    return this.#bytes >= FULL_BYTES;
  }

  /** The messages are drawn during the commit; `bytes` is about what they hold on to until then. */
  send(messages: Iterable<Outgoing>, bytes = 0): void {
    this.#messages.push(messages);
    this.#bytes += bytes;
  }

  publish(result: Result): void {
    const [{ topics }, { config }] = [this.task, this.context];
    function* messages() {
      for (const record of recordsIn(result, config)) yield recordMessage(record, topics);
    }
    const { stations = [], views = [] } = result.clustering?.frame ?? {};
    const cells = stations.length * views.reduce((sum, { Y }) => sum + Y.length, 0);
    this.send(messages(), BYTES_PER_CELL * cells + EVENT_BYTES * result.emitted.length);
    this.#results.push(result);
  }

  count(event: PipelineEvent): void {
    this.#events.push(event);
    this.#bytes += EVENT_BYTES;
  }

  /** One dead letter for a message, with the first of its faults: causes of what was undecodable, then drops. */
  reject(
    source: TopicPartition,
    offset: number,
    value: Buffer | null,
    causes: readonly string[],
    drops: readonly Drop[],
  ): void {
    for (const cause of causes)
      this.count({ type: 'problem', problem: { origin: `${nameOf(source)} offset ${offset}`, cause } });
    for (const drop of drops) this.count({ type: 'drop', drop });
    const others = causes.length + drops.length - 1;
    const letter = {
      reason: causes.length > 0 ? 'undecodable' : kebabCase(drops[0].reason),
      cause:
        (causes[0] ?? describeDrop(drops[0])) + (others > 0 ? ` ${others} more of its readings were left out.` : ''),
      origin: { ...source, offset },
    };
    const message = deadLetterMessage(letter, value, this.task.topics);
    this.send([message], message.value?.length);
  }

  async commit(changes: Iterable<readonly [string, unknown]>): Promise<void> {
    const [parts, events, results] = [this.#messages.splice(0), this.#events.splice(0), this.#results.splice(0)];
    this.#bytes = 0;
    function* messages() {
      for (const part of parts) yield* part;
    }
    await this.task.commit(messages(), changes);
    for (const event of events) this.context.runtime.report(event);
    this.context.runtime.report({ type: 'checkpoint' });
    for (const result of results) await this.context.publish?.(result);
  }
}
