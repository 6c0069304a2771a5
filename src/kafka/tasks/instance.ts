import type { Logger } from 'pino';
import { type Access, accessOf } from '../client/access.js';
import type { KafkaTrouble } from '../client/failures.js';
import { nameOf, type TopicPartition } from '../client/fetch.js';
import { Link } from '../client/link.js';
import { stayInGroup } from '../client/membership.js';
import { persist } from '../client/retry.js';
import { explained, pipelineNeeds } from '../client/rights.js';
import { type Topics, topicsOf } from '../client/topics.js';
import { COMMIT_FAILED } from '../client/transactions.js';
import { connectionOf, type KafkaSettings } from '../settings.js';
import { prepare } from './prepare.js';
import { Task } from './task.js';

export interface Work {
  readonly log: Logger;
  /** Restores the task and works until `signal` aborts. Called afresh after any trouble. */
  run(task: Task, reached: (milestone: 'restored' | 'stepped') => void, signal: AbortSignal): Promise<void>;
  /** Told why the instance is not ready, or undefined once it is. */
  onReadiness(obstacle: string | undefined): void;
}

interface Worker {
  readonly stop: AbortController;
  done: Promise<void>;
  /** Why it is not known to work. */
  obstacle: string | undefined;
}

/** After a failed commit, a task that finds nothing to commit for this long is taken to work. */
const PROBATION_MS = 60_000;

/** One member of the consumer group: it keeps a task running for each partition that the group gives it. */
export class Instance {
  readonly #access: Access;
  #topics: Topics;
  readonly #workers = new Map<string, Worker>();
  readonly #end = new AbortController();
  /** Workers that were told to stop. New ones wait for them, so that a partition never has two in one process. */
  #stopping: Promise<unknown> = Promise.resolve();
  #memberId: string | undefined;
  #obstacle: string | undefined;
  #fatal: unknown;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly work: Work,
  ) {
    this.#access = accessOf(settings);
    this.#topics = topicsOf(settings);
  }

  /** Runs until `signal` aborts, and rejects on an error that waiting does not mend. */
  async run(signal: AbortSignal): Promise<void> {
    const end = () => this.#end.abort();
    if (signal.aborted) return;
    signal.addEventListener('abort', end);
    this.#report('connecting to Kafka');
    try {
      await persist((recovered) => this.#attend(recovered), this.#onLostGroup, this.#end.signal);
    } catch (error) {
      this.#fatal ??= error;
    } finally {
      signal.removeEventListener('abort', end);
      await this.#stopping;
    }
    if (this.#fatal)
      throw await explained(this.#fatal, this.#access, pipelineNeeds(this.#topics, this.settings.kafkaGroup));
  }

  async #attend(recovered: () => void): Promise<void> {
    const { signal } = this.#end;
    const { kafkaGroup: group, kafkaSessionTimeout: sessionTimeoutMs } = this.settings;
    this.#topics = await new Link(this.#access, { signal }).use((link) => prepare(link, this.settings, this.work.log));

    let isMember = true;
    const onAssign = (partitions: TopicPartition[], memberId: string) => {
      recovered();
      if (isMember && !signal.aborted) this.#assign(partitions, memberId);
    };
    const topics = [...this.#topics.inputs, this.#topics.sums];
    try {
      await stayInGroup({ connection: connectionOf(this.settings), group, topics, sessionTimeoutMs }, onAssign, signal);
    } finally {
      isMember = false;
      this.#memberId = undefined;
      this.#keepOnly(new Set());
    }
  }

  readonly #onLostGroup = (trouble: KafkaTrouble) => {
    const obstacle = `Kafka at ${this.#access.brokers.join(',')} is unreachable or not ready`;
    this.work.log.warn(`${obstacle}: ${trouble.message}. Trying again.`);
    this.#report(obstacle);
  };

  #assign(partitions: TopicPartition[], memberId: string): void {
    const names = partitions.map(nameOf).sort();
    this.work.log.info(
      { partitions: names },
      `Joined the group ${this.settings.kafkaGroup} with ${names.length} partitions.`,
    );
    this.#keepOnly(new Set(memberId === this.#memberId ? names : []));
    this.#memberId = memberId;
    for (const source of partitions) if (!this.#workers.has(nameOf(source))) this.#start(source);
    this.#reportWorkers();
  }

  #keepOnly(names: ReadonlySet<string>): void {
    for (const [name, worker] of this.#workers) {
      if (names.has(name)) continue;
      worker.stop.abort();
      this.#stopping = Promise.all([this.#stopping, worker.done]);
      this.#workers.delete(name);
    }
  }

  #start(source: TopicPartition): void {
    const worker: Worker = {
      stop: new AbortController(),
      done: Promise.resolve(),
      obstacle: 'restoring state from Kafka',
    };
    const { signal } = worker.stop;
    /** The trouble that the task has yet to show that it is past. Else it would be ready between any two failures. */
    let setback: KafkaTrouble | undefined;
    const attempt = (recovered: () => void) =>
      new Link(this.#access, { signal }).use(async (link) => {
        const task = await Task.open(link, source, this.#topics, this.settings, this.work.log);
        let restoredAtMs = Infinity;
        const reached = (milestone: 'restored' | 'stepped') => {
          if (milestone === 'restored') restoredAtMs = performance.now();
          if (worker.obstacle === undefined || (setback && milestone === 'restored')) return;
          const isProven = task.hasCommitted || performance.now() - restoredAtMs > PROBATION_MS;
          if (setback?.type === COMMIT_FAILED && !isProven) return;
          [setback, worker.obstacle] = [undefined, undefined];
          recovered();
          this.#reportWorkers();
        };
        await this.work.run(task, reached, signal);
      });
    const onTrouble = (trouble: KafkaTrouble) => {
      this.work.log.warn(`${nameOf(source)}: ${trouble.message}. Going back to its last commit.`);
      if (setback?.type !== COMMIT_FAILED || trouble.type === COMMIT_FAILED) setback = trouble;
      worker.obstacle = `${nameOf(source)}: ${setback.message}`;
      this.#reportWorkers();
    };
    worker.done = this.#stopping
      .then(() => persist(attempt, onTrouble, signal))
      .catch((error) => {
        this.#fatal ??= error;
        this.#end.abort();
      });
    this.#workers.set(nameOf(source), worker);
  }

  #reportWorkers(): void {
    if (this.#memberId === undefined) return;
    this.#report([...this.#workers.values()].find(({ obstacle }) => obstacle)?.obstacle);
  }

  #report(obstacle: string | undefined): void {
    if (obstacle === this.#obstacle) return;
    this.#obstacle = obstacle;
    if (obstacle === undefined) this.work.log.info('Ready.');
    this.work.onReadiness(obstacle);
  }
}
