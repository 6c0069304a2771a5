import { randomUUID } from 'node:crypto';
import type { PipelineEvent } from './events.js';
import { extendHistory, type History } from './history.js';
import type { Status } from './panels/types.js';

/** What the server knows of a pipeline. Taking an event is cheap; whatever is costly waits for a request. */
export class Watch {
  readonly histories = new Map<string, History>();
  readonly #revisions = new Map<string, number>();
  /** Tells this process's revisions from those of another replica, or of the one before a restart. */
  readonly #instance = randomUUID();
  #windows = 0;
  #readings = 0;
  #obstacle: string | undefined = 'starting';
  #hasEnded = false;

  /** Why the pipeline is not ready; undefined if it is. */
  get obstacle(): string | undefined {
    return this.#obstacle;
  }

  note(event: PipelineEvent): void {
    if (event.type === 'readings') this.#readings += event.count;
    if (event.type === 'readiness') this.#obstacle = event.isReady ? undefined : (event.reason ?? 'not ready');
    if (event.type === 'clustering') {
      const { network } = event.clustering.frame;
      this.histories.set(network, extendHistory(this.histories.get(network), event.clustering));
      this.#revisions.set(network, ++this.#windows);
    }
    if (event.type === 'released') {
      this.histories.delete(event.network);
      this.#revisions.delete(event.network);
    }
  }

  noteEnd(): void {
    this.#hasEnded = true;
  }

  status(): Omit<Status, 'hasArchive'> {
    const networks = [...this.#revisions.keys()].sort().map((name) => ({
      name,
      revision: `${this.#instance}/${this.#revisions.get(name)}`,
    }));
    return { networks, readings: this.#readings, obstacle: this.#obstacle ?? null, hasEnded: this.#hasEnded };
  }
}
