import type { ReadingBatch, Series } from '../../readings/batch.js';
import { checkOptions } from '../../setting.js';
import { type Closed, isFrame } from '../network-bins.js';
import { limitSettings } from '../settings.js';
import type { WindowSpec } from '../spec.js';
import { Windower } from '../windower.js';
import type { OnNotice } from './treater.js';
import type { Treatment } from './treatment.js';

/** Doubts are raised as windows close, and a few are enough. */
const WINDOWS_TRIED = 8;

/** Windows readings that are in order of time, only for as long as it takes to see what a run makes of their variables. */
export class Rehearsal {
  readonly #windower: Windower;
  #windows = 0;
  #isOver = false;

  constructor(spec: WindowSpec, onNotice: OnNotice) {
    this.#windower = new Windower({ spec, limits: checkOptions(limitSettings, {}), onDrop() {}, onNotice });
  }

  add(batch: ReadingBatch): void {
    if (this.#isOver) return;
    this.#count(this.#windower.push(batch));
    this.#isOver = this.#windows >= WINDOWS_TRIED && batch.catalog.every((series) => this.treatmentOf(series));
  }

  finish(): void {
    if (!this.#isOver) this.#count(this.#windower.finish());
  }

  treatmentOf(series: Series): Treatment | undefined {
    return this.#windower.treatmentOf(series);
  }

  #count(all: Iterable<Closed>): void {
    for (const closed of all) if (isFrame(closed)) this.#windows++;
  }
}
