import { createHash } from 'node:crypto';
import type { ReadingBatch, Series } from '../../readings/batch.js';

/** How far an input has been read, in a form that shows whether it is still the same input. */
export interface InputMark {
  readonly count: number;
  readonly checksum: string;
  /** The first reading, as text. */
  readonly first: string | undefined;
}

/** FNV-1a. */
function hashOf({ network, station, variable }: Series): number {
  const name = `${network}\n${station}\n${variable}`;
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash;
}

export function firstOf({ catalog, series, timesMs, values }: ReadingBatch): string {
  const { network, station, variable } = catalog[series[0]];
  return JSON.stringify([network, station, variable, timesMs[0], values[0]]);
}

export const sliceOf = (
  { catalog, series, timesMs, values }: ReadingBatch,
  from: number,
  to?: number,
): ReadingBatch => ({
  catalog,
  series: series.subarray(from, to),
  timesMs: timesMs.subarray(from, to),
  values: values.subarray(from, to),
});

/** Counts and checksums readings. The result does not depend on how they are cut into batches. */
export class ReadingCount {
  count = 0;
  #first: string | undefined;
  readonly #columns = [createHash('sha256'), createHash('sha256'), createHash('sha256')];
  readonly #nameHashes = new WeakMap<readonly Series[], number[]>();

  add(batch: ReadingBatch): void {
    const { catalog, series, timesMs, values } = batch;
    if (series.length === 0) return;
    this.#first ??= firstOf(batch);
    this.count += series.length;
    const hashes = this.#nameHashes.get(catalog) ?? [];
    this.#nameHashes.set(catalog, hashes);
    while (hashes.length < catalog.length) hashes.push(hashOf(catalog[hashes.length]));
    const columns = [series.map((index) => hashes[index]), timesMs, values];
    for (const [at, column] of columns.entries()) this.#columns[at].update(column);
  }

  mark(): InputMark {
    const checksum = this.#columns.map((hash) => hash.copy().digest('base64url')).join('');
    return { count: this.count, checksum, first: this.#first };
  }
}
