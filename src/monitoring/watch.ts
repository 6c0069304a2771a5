import { randomUUID } from 'node:crypto';
import type { PipelineEvent } from './events.js';
import { extendHistory, type History } from './history.js';
import { Incidents } from './incidents.js';
import type { Status } from './panels/types.js';

/** How many of a network's windows and closed incidents are remembered. */
interface Kept {
  readonly windows?: number;
  readonly incidents: number;
}

/** What the server knows of a pipeline. Taking an event is cheap; whatever is costly waits for a request. */
export class Watch {
  readonly histories = new Map<string, History>();
  /** Only of networks that have the health stage. */
  readonly incidents = new Map<string, Incidents>();
  readonly #kept: Kept;
  readonly #revisions = new Map<string, number>();
  /** Tells this process's revisions from those of another replica, or of the one before a restart. */
  readonly #instance = randomUUID();
  #updates = 0;
  #readings = 0;
  #obstacle: string | undefined = 'starting';
  #hasEnded = false;

  constructor(kept: Kept = { incidents: 200 }) {
    this.#kept = kept;
  }

  /** Why the pipeline is not ready; undefined if it is. */
  get obstacle(): string | undefined {
    return this.#obstacle;
  }

  note(event: PipelineEvent): void {
    if (event.type === 'readings') this.#readings += event.count;
    if (event.type === 'readiness') this.#obstacle = event.isReady ? undefined : (event.reason ?? 'not ready');
    if (event.type === 'clustering') {
      const { network } = event.clustering.frame;
      this.histories.set(network, extendHistory(this.histories.get(network), event.clustering, this.#kept.windows));
      this.#revisions.set(network, ++this.#updates);
    }
    if (event.type === 'incidents') {
      const incidents = this.incidents.get(event.network) ?? new Incidents(this.#kept.incidents);
      this.incidents.set(event.network, incidents);
      incidents.note(event);
      if (this.#revisions.has(event.network)) this.#revisions.set(event.network, ++this.#updates);
    }
    if (event.type === 'released') {
      this.incidents.delete(event.network);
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
