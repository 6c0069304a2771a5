import { access, constants } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import type { Coordinates } from '../methods/method.js';
import type { Runtime } from '../monitoring/runtime.js';

/** Runs `body`, and then writes what it gave as one page if the configuration asks for that. */
export async function withReport(
  { report, output }: { readonly report?: string; readonly output?: string },
  coordinates: ReadonlyMap<string, Coordinates> | undefined,
  { events, log }: Runtime,
  body: () => Promise<void>,
): Promise<void> {
  if (report === undefined) return body();
  if (output && resolve(report) === resolve(output)) {
    throw new InputError(`--report and --output both name ${report}. Give each its own file.`);
  }
  // A long run should not learn only at its end that the page has nowhere to go.
  await access(dirname(report), constants.W_OK).catch((error) => {
    throw new InputError(`Cannot write to ${report} (${messageOf(error)}). Choose another --report.`);
  });
  const { reportWatch, writeReport } = await import('../monitoring/report.js');
  const watch = reportWatch();
  // A Kafka instance gives up its networks as it stops, and the report is still of them.
  const subscription = events.subscribe((event) => event.type === 'released' || watch.note(event));
  await body().finally(() => subscription.unsubscribe());
  if (watch.histories.size === 0) return log.warn(`No window has closed, so ${report} was not written.`);
  await writeReport(report, watch, coordinates);
  log.info(`Wrote the report to ${report}.`);
}
