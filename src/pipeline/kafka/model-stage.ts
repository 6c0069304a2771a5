import type { Fetched } from '../../connectors/kafka/record-batches.js';
import { nameOf, type Task } from '../../connectors/kafka/task.js';
import { trim } from '../../connectors/kafka/topics.js';
import { decodeState } from '../../connectors/state/encoding.js';
import { messageOf } from '../../errors.js';
import { recordsOf } from '../../tracking/output.js';
import { timeSlicer } from '../../tracking/pause.js';
import { CatchUp } from './catch-up.js';
import { type Context, LONG_POLL_MS, type Stage } from './context.js';
import { entriesByNetwork } from './network-entries.js';
import { Outbox } from './outbox.js';
import { OwnedNetwork } from './owned-network.js';
import { type Refusals, returnRefused } from './refused.js';
import type { Report, SumsReport } from './reports.js';

const POSITIONS = 'positions';
/** How often the input's end is looked up while readings come, or have just stopped. */
const MARK_EVERY_MS = 500;
/** Sums stay in their topic until they are in a checkpoint, so one without output can wait. */
const QUIET_COMMIT_EVERY_MS = 30_000;
const TRIM_EVERY_MS = 60_000;
/** Roughly what a window's results hold in memory for each cell of its frame. */
const BYTES_PER_CELL = 5;

/** Owns the networks of one partition of the sums topic: merges their sums, closes their windows, and publishes. */
export class ModelStage implements Stage {
  readonly #networks = new Map<string, OwnedNetwork>();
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
    this.#catchUp = new CatchUp(task, entries.get(POSITIONS) as Map<string, number> | undefined);
    this.#outbox = new Outbox(task, context.runtime);
    for (const [name, own] of entriesByNetwork(entries)) {
      this.#networks.set(name, new OwnedNetwork(name, context, Date.now(), own));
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
    for (const network of this.#networks.values()) await this.#publish(network, signal);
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
      this.#networks.set(report.network, new OwnedNetwork(report.network, this.context, nowMs));
    }
    const refuseAll = (): Refusals =>
      new Map(Array.from(report.cells?.series ?? [], (_, cell) => [cell, 'maxNetworks']));
    return this.#networks.get(report.network)?.merge(report, nowMs) ?? refuseAll();
  }

  async #publish(network: OwnedNetwork, signal: AbortSignal): Promise<void> {
    const { config } = this.context;
    if (signal.aborted) return;
    for await (const clustering of network.clusterings(this.#catchUp)) {
      const { stations, views } = clustering.frame;
      const cells = stations.length * views.reduce((sum, { Y }) => sum + Y.length, 0);
      this.#outbox.publish(recordsOf(clustering, config), BYTES_PER_CELL * cells);
      if (signal.aborted) return;
      if (this.#outbox.isFull || this.#sinceMs('commit') >= config.kafkaCommitInterval) await this.#commit();
    }
  }

  async #commit(): Promise<void> {
    const changes = [...this.#networks.values()].flatMap((network) => network.takeChanges());
    await this.#outbox.commit([...changes, [POSITIONS, this.#catchUp.positions]]);
    this.#lastMs.commit = performance.now();
    if (this.#sinceMs('trim') < TRIM_EVERY_MS) return;
    this.#lastMs.trim = performance.now();
    const { link, source, reader } = this.task;
    await trim(link, source, reader.position).catch((error) => {
      this.context.runtime.log.warn(`${nameOf(source)} keeps growing, as it could not be trimmed: ${messageOf(error)}`);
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
