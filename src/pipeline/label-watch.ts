import { InputError } from '../errors.js';
import { findMethod } from '../methods/registry.js';
import type { Runtime } from '../monitoring/runtime.js';
import { quoteAll } from '../readings/quote.js';
import type { ClustererOptions } from '../tracking/clusterer.js';
import { describeUnknown, doubtsAbout, sufficeFor } from '../tracking/label-checks.js';
import type { Frame } from '../windows/frame.js';

/**
 * Warns of doubtful labels now, and of unknown stations once the stations are known. A curve table holds them all, so
 * too few matches are an error. A stream's may yet report: they get until a network's second window, or the end.
 */
export function watchLabels(options: ClustererOptions, file: string | undefined, runtime: Runtime): void {
  const entry = findMethod(options.method);
  const { log } = runtime;
  for (const doubt of doubtsAbout(entry, options)) log.warn(doubt);
  if (!options.labels && !options.source) return;

  const [stations, variables, networks] = [new Set<string>(), new Set<string>(), new Set<string>()];
  let isDone = false;
  const review = (isTable: boolean) => {
    if (isDone || networks.size === 0) return;
    isDone = true;
    const refuseOrWarn = (message: string, inTable: string, inStream: string) => {
      if (isTable) throw new InputError(`${message} ${inTable}`);
      log.warn(`${message} ${inStream}`);
    };
    const unpaired = options.source && describeUnpaired(options.source.frame, variables);
    if (unpaired)
      refuseOrWarn(unpaired, 'Name them alike, as in VARIABLE=FILE.', 'No type is carried over until they share one.');
    const place = isTable ? 'the tables' : 'the readings so far';
    const unknown = options.labels && describeUnknown(options.labels, stations, place);
    if (!unknown) return;
    if (sufficeFor(entry, options, stations)) log.warn(`${file}: ${unknown}`);
    else
      refuseOrWarn(
        `${file}: ${unknown}`,
        'That leaves too few classes.',
        'Until they report, no other station gets a label.',
      );
  };
  runtime.observers.push(async ({ frame }) => {
    if (isDone) return;
    for (const station of frame.stations) stations.add(station);
    for (const { variable } of frame.views) variables.add(variable);
    const isSecond = networks.has(frame.network);
    networks.add(frame.network);
    if (isSecond || !frame.window) review(!frame.window);
  });
  runtime.events.subscribe({ complete: () => review(false) });
}

/** Variables are paired by name, unless each side has only one. */
function describeUnpaired({ views }: Frame, variables: ReadonlySet<string>): string | undefined {
  const theirs = views.map(({ variable }) => variable);
  if ((theirs.length === 1 && variables.size === 1) || theirs.some((variable) => variables.has(variable)))
    return undefined;
  return `The source has the variables ${quoteAll(theirs)}, and the input ${quoteAll([...variables])}.`;
}
