import { lastValueFrom } from 'rxjs';
import { decodeState } from '../../connectors/state/encoding.js';
import { messageOf } from '../../errors.js';
import type { Result } from '../../network/unit.js';
import { fromPaced } from '../../operators/from-paced.js';
import { runUnits, Units } from '../../operators/run-units.js';
import { writeTo } from '../../operators/write-to.js';
import { timeSlicer } from '../../tracking/pause.js';
import type { Closed } from '../../windows/network-bins.js';
import { nameOf } from '../client/fetch.js';
import type { Fetched } from '../client/record-batches.js';
import { trim } from '../client/topics.js';
import { CatchUp } from './catch-up.js';
import { type Context, LONG_POLL_MS, type TaskStage } from './context.js';
import { entriesByNetwork } from './network-entries.js';
import { Outbox } from './outbox.js';
import { OwnedNetwork } from './owned-network.js';
import { type Refusals, returnRefused } from './refused.js';
import type { Report, SumsReport } from './reports.js';
import type { Task } from './task.js';

const POSITIONS = 'positions';
/** How often the input's end is looked up while readings come, or have just stopped. */
const MARK_EVERY_MS = 500;
/** Sums stay in their topic until they are in a checkpoint, so one without output can wait. */
const QUIET_COMMIT_EVERY_MS = 30_000;
const TRIM_EVERY_MS = 60_000;

/** Owns the networks of one partition of the sums topic: merges their sums, closes their windows, and publishes. */
export class ModelStage implements TaskStage {
  readonly #networks = new Map<string, OwnedNetwork>();
  readonly #units: Units;
  readonly #catchUp: CatchUp;
  readonly #outbox: Outbox;
  readonly #pause = timeSlicer();
  /** When each thing last happened, by `performance.now()`. */
  readonly #lastMs = { sums: performance.now(), commit: performance.now(), mark: -Infinity, trim: -Infinity };

  constructor(
    private readonly task: Task,
    private readonly context: Context,
    entries: ReadonlyMap<string, unknown>,
  ) {
    this.#units = new Units(context.model);
    this.#catchUp = new CatchUp(task, entries.get(POSITIONS) as Map<string, number> | undefined);
    this.#outbox = new Outbox(task, context);
    for (const [name, own] of entriesByNetwork(entries)) {
      this.#networks.set(name, new OwnedNetwork(name, context, this.#units, Date.now(), own));
    }
  }

  get networks(): Iterable<string> {
    return this.#networks.keys();
  }

  async step(signal: AbortSignal): Promise<void> {
    for (const message of await this.task.read(Math.min(LONG_POLL_MS, this.#untilMarkMs()))) {
      await this.#accept(message);
      await this.#pause();
    }
    if (this.#untilMarkMs() <= 0) {
      await this.#catchUp.mark();
      this.#lastMs.mark = performance.now();
    }
    const results = fromPaced(this.#closed(signal)).pipe(
      runUnits(this.#units),
      writeTo((result) => this.#publish(result)),
    );
    await lastValueFrom(results, { defaultValue: undefined });
    const isOverdue = this.task.hasProgress && this.#sinceMs('commit') >= QUIET_COMMIT_EVERY_MS;
    if (isOverdue || !this.#outbox.isEmpty) await this.#commit();
  }

  async #accept({ value, offset }: Fetched): Promise<void> {
    const subject = `The message at offset ${offset} of ${nameOf(this.task.source)}`;
    const report = decodeState<Report>(value ?? Buffer.alloc(0), subject);
    if (report.type === 'position') return this.#catchUp.report(nameOf(report.source), report.position);
    this.#lastMs.sums = performance.now();
    await returnRefused(report, this.#merge(report), this.task, this.#outbox, this.context);
  }

  #merge(report: SumsReport): Refusals {
    const nowMs = Date.now();
    if (!this.#networks.has(report.network) && this.#networks.size < this.context.config.maxNetworks) {
      this.#networks.set(report.network, new OwnedNetwork(report.network, this.context, this.#units, nowMs));
    }
    const refuseAll = (): Refusals =>
      new Map(Array.from(report.cells?.series ?? [], (_, cell) => [cell, 'maxNetworks']));
    return this.#networks.get(report.network)?.merge(report, nowMs) ?? refuseAll();
  }

  /** What is drawn has left its network's state, so it goes through the stages even after the signal. */
  *#closed(signal: AbortSignal): Generator<Closed> {
    for (const network of this.#networks.values()) {
      if (signal.aborted) return;
      for (const closed of network.close(this.#catchUp)) {
        yield closed;
        if (signal.aborted) return;
      }
    }
  }

  async #publish(result: Result): Promise<void> {
    await this.context.runtime.observe(result);
    this.#outbox.publish(result);
    if (this.#outbox.isFull || this.#sinceMs('commit') >= this.context.config.kafkaCommitInterval) await this.#commit();
  }

  async #commit(): Promise<void> {
    const changes = [...this.#networks.values()].flatMap((network) => network.takeChanges());
    await this.#outbox.commit([...changes, [POSITIONS, this.#catchUp.positions]]);
    this.#lastMs.commit = performance.now();
    if (this.#sinceMs('trim') < TRIM_EVERY_MS) return;
    this.#lastMs.trim = performance.now();
    const { link, source, reader } = this.task;
    await trim(link, source, reader.position).catch((error) => {
      const fault = `it could not be trimmed, which needs Delete on the topic ${source.topic}`;
      this.context.runtime.log.warn(`${nameOf(source)} keeps growing, as ${fault}: ${messageOf(error)}`);
    });
  }

  #untilMarkMs(): number {
    if (this.#networks.size === 0) return Infinity;
    const { idle, kafkaPartitionIdle } = this.context.config;
    const isSettled = this.#sinceMs('sums') > Math.max(idle, kafkaPartitionIdle) + 2 * MARK_EVERY_MS;
    return (isSettled ? LONG_POLL_MS : MARK_EVERY_MS) - this.#sinceMs('mark');
  }

  #sinceMs(what: 'sums' | 'commit' | 'mark' | 'trim'): number {
    return performance.now() - this.#lastMs[what];
  }
}
