import type { TopicPartition } from '../../connectors/kafka/reader.js';
import { deadLetterMessage, recordMessage } from '../../connectors/kafka/records.js';
import { nameOf, type Task } from '../../connectors/kafka/task.js';
import type { Outgoing } from '../../connectors/kafka/transactions.js';
import type { PipelineEvent } from '../../monitoring/events.js';
import { describeDrop } from '../../monitoring/tally.js';
import { kebabCase } from '../../setting.js';
import type { OutputRecord } from '../../tracking/records.js';
import type { Drop } from '../../windows/network-windows.js';
import type { Runtime } from '../runtime.js';

/** Keeps a transaction short, and memory flat while a backlog is worked off. */
const FULL_BYTES = 8 << 20;
const EVENT_BYTES = 100;

/** What waits for a task's next commit: its output, and the counts that would be wrong if it had to start over. */
export class Outbox {
  #messages: Iterable<Outgoing>[] = [];
  #events: PipelineEvent[] = [];
  #bytes = 0;

  constructor(
    private readonly task: Task,
    private readonly runtime: Runtime,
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

  publish(records: Iterable<OutputRecord>, bytes: number): void {
    const { topics } = this.task;
    function* messages() {
      for (const record of records) yield recordMessage(record, topics);
    }
    this.send(messages(), bytes);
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
    const [parts, events] = [this.#messages, this.#events];
    this.#messages = [];
    this.#events = [];
    this.#bytes = 0;
    function* messages() {
      for (const part of parts) yield* part;
    }
    await this.task.commit(messages(), changes);
    for (const event of events) this.runtime.report(event);
    this.runtime.report({ type: 'checkpoint' });
  }
}
