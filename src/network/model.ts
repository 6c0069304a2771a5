import { Clusterer, type ClustererOptions, type ModelState } from '../tracking/clusterer.js';
import type { Clustering } from '../tracking/clustering.js';
import type { Frame } from '../windows/frame.js';
import type { Pieces, Stage } from './stage.js';

/** The stage that fits each frame and tracks its clusters. Its state is one piece, which changes with each fit. */
export class Model implements Stage {
  readonly #network: string;
  readonly #clusterer: Clusterer;
  #saved: Pieces | undefined;

  constructor(network: string, options: ClustererOptions, saved: Pieces) {
    this.#network = network;
    this.#clusterer = new Clusterer(options);
    this.#clusterer.restore(network, saved.get('0') as ModelState | undefined);
    this.#saved = saved;
  }

  fit(frame: Frame): Promise<Clustering> {
    this.#saved = undefined;
    return this.#clusterer.update(frame);
  }

  snapshot(): Pieces {
    this.#saved ??= new Map([['0', this.#clusterer.snapshot(this.#network)]]);
    return this.#saved;
  }
}
