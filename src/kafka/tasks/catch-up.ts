import { nameOf } from '../client/fetch.js';
import { listOffsets } from '../client/reader.js';
import type { Task } from './task.js';

/** Where an input partition ended at a wall-clock time. */
interface Mark {
  readonly end: number;
  readonly atMs: number;
}

/** Finds out up to when each input partition has reached a model, by comparing its reports with the broker's offsets. */
export class CatchUp {
  /** For every input partition: all that it held at this wall-clock time has been reported. */
  readonly atMs = new Map<string, number>();
  readonly #marks = new Map<string, Mark>();

  /** @param positions By partition, the last position reported. */
  constructor(
    private readonly task: Task,
    readonly positions = new Map<string, number>(),
  ) {
    for (const topic of task.topics.inputs) {
      for (const partition of task.partitionsOf(topic)) this.atMs.set(nameOf({ topic, partition }), -Infinity);
    }
  }

  get allAtMs(): number {
    return Math.min(...this.atMs.values());
  }

  report(partition: string, position: number): void {
    this.positions.set(partition, position);
    this.#check(partition);
  }

  /** Asks where the partitions end now. One that has not reached its last mark keeps that, or it might never. */
  async mark(): Promise<void> {
    const { link, cluster, topics } = this.task;
    const atMs = Date.now();
    await link.call(cluster.refreshMetadata());
    const gone = new Set(this.atMs.keys());
    for (const topic of topics.inputs) {
      for (const [partition, end] of await listOffsets(link, cluster, topic, this.task.partitionsOf(topic), 'end')) {
        const name = nameOf({ topic, partition });
        if (!gone.delete(name)) this.atMs.set(name, -Infinity);
        // A topic that was created again may end before its old positions and marks.
        if ((this.positions.get(name) ?? 0) > end) this.positions.delete(name);
        if ((this.#marks.get(name)?.end ?? Infinity) > end) this.#marks.set(name, { end, atMs });
        this.#check(name);
      }
    }
    for (const name of gone) this.atMs.delete(name);
  }

  #check(partition: string): void {
    const mark = this.#marks.get(partition);
    if (!mark || (this.positions.get(partition) ?? 0) < mark.end) return;
    this.atMs.set(partition, mark.atMs);
    this.#marks.delete(partition);
  }
}
