import type { MonoTypeOperatorFunction } from 'rxjs';
import { pacedMap } from './pace.js';

/**
 * Hands each value to `write`, one at a time, and passes it on once written. A slow `write` slows a paced source, so
 * nothing piles up.
 *
 * @example
 * records.pipe(writeTo((record) => database.insert(record)));
 */
export function writeTo<T>(write: (value: T) => unknown): MonoTypeOperatorFunction<T> {
  return pacedMap(async function* (value) {
    await write(value);
    yield value;
  }, true);
}
