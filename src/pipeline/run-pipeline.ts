import { Observable, type Subscriber } from 'rxjs';
import type { z } from 'zod';
import { deliverAll } from '../operators/pace.js';
import type { Options } from '../setting.js';
import type { OutputRecord } from '../tracking/records.js';
import type { Intersection, runGroups } from './settings.js';

type OptionsOf<Groups extends Record<string, z.ZodRawShape>> = Intersection<
  { [Heading in keyof Groups]: Options<Groups[Heading]> }[keyof Groups]
>;

export type PipelineOptions = OptionsOf<typeof runGroups> & {
  /** The command's arguments: a pipeline file, `[VARIABLE=]FILE`, patterns, or `-` for standard input. */
  readonly inputs?: readonly string[];
  /** Stops it as Ctrl-C stops the command. The Observable completes once all is saved and closed. */
  readonly signal?: AbortSignal;
};

/**
 * The records that `curvestream run` gives for these options, with backpressure. On Kafka the topics get each record
 * exactly once, and the subscriber sees it after its commit. Unsubscribing stops the run cleanly.
 *
 * @example
 * runPipeline({ inputs: ['readings.csv'], window: '7d', hop: '1d', bin: '1h', state: 'state', listen: 9464 });
 */
export function runPipeline(options: PipelineOptions): Observable<OutputRecord> {
  return new Observable((subscriber) => {
    const stop = new AbortController();
    const abort = () => stop.abort();
    if (options.signal?.aborted) abort();
    options.signal?.addEventListener('abort', abort, { signal: stop.signal });
    runFor(subscriber, options, stop.signal).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return abort;
  });
}

async function runFor(subscriber: Subscriber<OutputRecord>, options: PipelineOptions, signal: AbortSignal) {
  const { inputs = [], signal: _, ...given } = options;
  const [{ loadConfig }, { runGroups }, { run }, { createLog }, { Runtime }, { recordsIn }] = await Promise.all([
    import('./config.js'),
    import('./settings.js'),
    import('./run.js'),
    import('../monitoring/log.js'),
    import('../monitoring/runtime.js'),
    import('../network/unit.js'),
  ]);
  const config = await loadConfig(runGroups, inputs, { logLevel: 'warn', ...given }, (key) => `Option ${key}`);
  await run(config, new Runtime(createLog(config.logLevel), signal), async (result) => {
    await deliverAll(subscriber, recordsIn(result, config));
    // This ends the run before a checkpoint could take records for delivered that were not.
    if (subscriber.closed) throw signal.reason;
  });
}
