import { Observable } from 'rxjs';
import { timeSlicer } from '../tracking/pause.js';
import { deliverAll, type Values } from './pace.js';

/**
 * Like `from`, with backpressure: the next value is drawn only when curvestream's operators downstream have finished
 * with the last. An operator that queues values by itself, such as `concatMap` or `delay`, cuts that link.
 *
 * @example
 * fromPaced(batchesFromDatabase()).pipe(windowReadings({ window: '7d', hop: '1d', bin: '1h' }));
 */
export function fromPaced<T>(values: Values<T>): Observable<T> {
  return new Observable((subscriber) => {
    deliverAll(subscriber, withPauses(values)).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
  });
}

/** A source that never waits for anything would starve timers and signals. */
async function* withPauses<T>(values: Values<T>): AsyncGenerator<T> {
  const pause = timeSlicer();
  for await (const value of values) {
    yield value;
    await pause();
  }
}
