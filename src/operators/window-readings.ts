import { asyncScheduler, defer, filter, interval, Observable, type OperatorFunction, type SchedulerLike } from 'rxjs';
import type { ReadingBatch } from '../readings/batch.js';
import { checkOptions, type Options } from '../setting.js';
import type { Frame } from '../windows/frame.js';
import { type Closed, isFrame } from '../windows/network-bins.js';
import type { Drop } from '../windows/network-windows.js';
import { windowSettings, windowSpecOf } from '../windows/settings.js';
import { Windower } from '../windows/windower.js';
import { StepQueue } from './pace.js';

export type WindowOptions = Options<typeof windowSettings> & {
  /** Called for each reading that no window will hold. */
  onDrop?(drop: Drop): void;
  /** Told of each guess about what a variable is, and with `isWarning` of each doubt that `treat` would settle. */
  onNotice?(message: string, isWarning: boolean): void;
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
  const { onDrop = () => {}, onNotice, scheduler, ...given } = options;
  const settings = checkOptions(windowSettings, given);
  const spec = windowSpecOf(settings);
  const newWindower = () => new Windower({ spec, limits: settings, onDrop, onNotice });
  return (source) => defer(() => source.pipe(windowWith(newWindower(), settings.idle, { scheduler }), filter(isFrame)));
}

const TICKS_PER_IDLE = 4;

/** The two calls are awaited while a paced pipeline is at rest, so they may take a checkpoint. */
interface Hooks<Input> extends Pick<WindowOptions, 'scheduler'> {
  /** After all that a batch, or a stretch of silence, has closed. */
  atRest?(batch?: Input): Promise<void>;
  /** Before the end of the source closes the last windows. */
  atEnd?(): Promise<void>;
}

/** A {@link Windower}, or what stands in for one. */
interface Closing<Input> extends Pick<Windower, 'hold'> {
  push(input: Input): Iterable<Closed>;
  wait(waitedMs: number, idleMs: number, nowMs: number): Iterable<Closed>;
  finish(): Iterable<Closed>;
}

/** Closed bins and frames, from a windower that the caller can save and restore. An `idleMs` of 0 never gives up. */
export function windowWith<Input = ReadingBatch>(
  windower: Closing<Input>,
  idleMs: number,
  { scheduler = asyncScheduler, atRest, atEnd }: Hooks<Input> = {},
): OperatorFunction<Input, Closed> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = new StepQueue(subscriber, { hold: () => windower.hold() });
      const step = (batch?: Input) => {
        queue.emit(() => (batch ? windower.push(batch) : windower.wait(tickMs, idleMs, scheduler.now())));
        queue.run(() => atRest?.(batch));
      };
      const tickMs = idleMs / TICKS_PER_IDLE;
      // While there is work, the source is being held up, and its silence says nothing.
      if (idleMs > 0) subscriber.add(interval(tickMs, scheduler).subscribe(() => queue.isBusy || step()));
      return source.subscribe({
        next: step,
        error: (error) => queue.error(error),
        complete: () => {
          queue.run(() => atEnd?.());
          queue.emit(() => windower.finish());
          queue.complete();
        },
      });
    });
}
