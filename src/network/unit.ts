import { type HealthOptions, HealthStage } from '../health/stage.js';
import type { ClustererOptions } from '../tracking/clusterer.js';
import type { Clustering } from '../tracking/clustering.js';
import { type RecordSettings, recordsOf } from '../tracking/output.js';
import type { OutputRecord } from '../tracking/records.js';
import type { Frame } from '../windows/frame.js';
import type { NetworkBin } from '../windows/network-bins.js';
import { Model } from './model.js';
import type { Pieces, Stage } from './stage.js';

/** What the stages are set up with. */
export type UnitOptions = ClustererOptions & {
  readonly incidents?: HealthOptions;
  /** Told when a frame is taken up. */
  readonly onFit?: () => void;
};

/** What a frame gave: the records that stages emitted, the clustering, and the time that it took. */
export interface Fitted {
  readonly emitted: readonly OutputRecord[];
  readonly clustering: Clustering;
  readonly seconds: number;
}

/** A closed bin gives only records. */
export type Result = Fitted | (Pick<Fitted, 'emitted'> & { readonly clustering?: undefined });

export function* recordsIn({ emitted, clustering }: Result, extras: RecordSettings): Generator<OutputRecord> {
  yield* emitted;
  if (clustering) yield* recordsOf(clustering, extras);
}

/** One network's stages, whatever its source. In its state, each stage's pieces are named `STAGE/PIECE`. */
export class NetworkUnit {
  readonly #stages: Record<string, Stage> & { model: Model };
  readonly #onFit: UnitOptions['onFit'];

  constructor(network: string, options: UnitOptions, state: Pieces = new Map()) {
    const saved = (stage: string): Pieces => {
      const own = [...state].filter(([name]) => name.startsWith(`${stage}/`));
      return new Map(own.map(([name, piece]) => [name.slice(stage.length + 1), piece]));
    };
    this.#onFit = options.onFit;
    // The wiring: a line for each stage.
    this.#stages = {
      ...(options.incidents && { health: new HealthStage(network, options.incidents, saved('health')) }),
      model: new Model(network, options, saved('model')),
    };
  }

  snapshot(): Pieces {
    const state = new Map<string, unknown>();
    for (const [name, stage] of Object.entries(this.#stages)) {
      for (const [key, piece] of stage.snapshot()) state.set(`${name}/${key}`, piece);
    }
    return state;
  }

  async takeBin(closed: NetworkBin): Promise<Result> {
    const emitted: OutputRecord[] = [];
    for (const stage of Object.values<Stage>(this.#stages)) await stage.onBin?.(closed, emitted);
    return { emitted };
  }

  async takeFrame(frame: Frame): Promise<Fitted> {
    this.#onFit?.();
    const [startMs, stages] = [performance.now(), Object.values<Stage>(this.#stages)];
    const emitted: OutputRecord[] = [];
    const given = stages.reduce((last, stage) => stage.beforeFit?.(last) ?? last, frame);
    let clustering = await this.#stages.model.fit(given);
    for (const stage of stages) clustering = (await stage.afterFit?.(clustering, emitted)) ?? clustering;
    return { emitted, clustering, seconds: (performance.now() - startMs) / 1000 };
  }
}
