import { asyncScheduler, defer, interval, Observable, type OperatorFunction, type SchedulerLike } from 'rxjs';
import type { ReadingBatch } from '../readings/batch.js';
import { checkOptions, type Options } from '../setting.js';
import type { Frame } from '../windows/frame.js';
import type { Drop } from '../windows/network-windows.js';
import { windowSettings, windowSpecOf } from '../windows/settings.js';
import { Windower } from '../windows/windower.js';
import { StepQueue } from './pace.js';

export type WindowOptions = Options<typeof windowSettings> & {
  /** Called for each reading that no window will hold. */
  onDrop?(drop: Drop): void;
  /** The wall clock, which only matters to a network that falls silent. */
  scheduler?: SchedulerLike;
};

/**
 * Cuts readings into one frame per network and window, by event time. When the source completes, windows are closed up
 * to the first that holds the last reading.
 *
 * @example
 * fromFiles(['readings.csv']).pipe(windowReadings({ window: '7d', hop: '1d', bin: '1h', grace: '2h' }));
 */
export function windowReadings(options: WindowOptions = {}): OperatorFunction<ReadingBatch, Frame> {
  const { onDrop = () => {}, scheduler, ...given } = options;
  const settings = checkOptions(windowSettings, given);
  const spec = windowSpecOf(settings);
  return (source) =>
    defer(() => source.pipe(windowWith(new Windower({ spec, limits: settings, onDrop }), settings.idle, scheduler)));
}

const TICKS_PER_IDLE = 4;

/** {@link windowReadings} around a windower that the caller can save and restore. An `idleMs` of 0 never gives up. */
export function windowWith(
  windower: Windower,
  idleMs: number,
  scheduler: SchedulerLike = asyncScheduler,
): OperatorFunction<ReadingBatch, Frame> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = new StepQueue(subscriber);
      const tickMs = idleMs / TICKS_PER_IDLE;
      const onTick = () => {
        // While there is work, the source is being held up, and its silence says nothing.
        if (!queue.isBusy) queue.emit(() => windower.wait(tickMs, idleMs, scheduler.now()));
      };
      if (idleMs > 0) subscriber.add(interval(tickMs, scheduler).subscribe(onTick));
      return source.subscribe({
        next: (batch) => queue.emit(() => windower.push(batch)),
        error: (error) => queue.error(error),
        complete: () => {
          queue.emit(() => windower.finish());
          queue.complete();
        },
      });
    });
}
