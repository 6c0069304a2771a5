import { readLabels } from '../../connectors/files/tables.js';
import { InputError } from '../../errors.js';
import type { MethodEntry } from '../../methods/method.js';
import { findMethod, methods } from '../../methods/registry.js';
import type { Runtime } from '../../monitoring/runtime.js';
import { prepareModel } from '../../pipeline/model.js';
import { quoteAll } from '../../readings/quote.js';
import { alignColumns } from '../../terminal-text.js';
import { Clusterer, type ClustererOptions } from '../../tracking/clusterer.js';
import { roundShare } from '../../tracking/records.js';
import { print, printRecords } from '../print.js';
import type { CompareConfig } from '../settings.js';
import { cohesionOn } from './cohesion.js';
import { readSamples } from './samples.js';
import { type Measures, meansOf, measure, type Trial, trialOf } from './trial.js';

type Result = { readonly method: string } & Measures;

/** A smaller gain in cohesion, one link in a hundred, is no reason to leave the default method. */
const DEFAULT_LEAD = 0.01;

/** Runs the clustering methods on the same samples of the input, and prints them best first. */
export async function compare(config: CompareConfig, runtime: Runtime): Promise<void> {
  const { log } = runtime;
  if (config.inputs.length === 0) throw new InputError('Nothing to read. Name files of readings, or curve tables.');
  const wanted = contestants(config.methods);
  const { frames, classes } = await readSamples(config, runtime);
  // The labels score the methods, so no method may see them.
  const known = config.labels === undefined ? classes : await readLabels(config.labels, config, runtime.hooks);
  if (known && !frames.some(({ stations }) => stations.some((station) => known.has(station)))) {
    throw new InputError(`${config.labels} names none of the stations, which are ${quoteAll(frames[0].stations, 8)}.`);
  }
  const model = await prepareModel({ ...config, labels: undefined, method: methods[0].id, param: {} }, runtime);
  const trials = frames.map((frame) => trialOf(frame, config));
  const clusters = config.clusters === 'auto' ? await countClusters(trials, model) : config.clusters;
  const stations = Math.max(...frames.map((frame) => frame.stations.length));
  log.info(
    `Comparing on ${Math.min(stations, config.sample)} of ${stations} stations, with --clusters ${clusters}` +
      (frames[0].window ? `, in ${frames.length} of the windows.` : '.'),
  );

  const judged = trials.map((trial) => ({ ...trial, cohesion: cohesionOn(trial.frame, { ...model, clusters }) }));
  const results: Result[] = [];
  for (const { id, maxStations = Infinity } of wanted) {
    if (stations > maxStations) {
      log.info(`Leaving out ${id}: it takes at most ${maxStations} stations.`);
      continue;
    }
    log.info(`Trying ${id}.`);
    try {
      const measures: Measures[] = [];
      for (const trial of judged) measures.push(await measure(trial, { ...model, clusters, method: id }, known));
      results.push({ method: id, ...meansOf(measures) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.info(`Leaving out ${id}: ${error.message}`);
    }
  }
  if (results.length === 0) throw new InputError('None of those methods takes this input. Name others.');
  const records = ranked(results).map(recordOf);
  await (process.stdout.isTTY ? print(tableOf(records)) : printRecords(records));
}

function contestants(ids: readonly string[] | undefined): MethodEntry[] {
  const entries = ids ? [...new Set(ids)].map(findMethod) : methods.filter(({ kind }) => kind === 'clustering');
  const other = entries.find(({ kind }) => kind !== 'clustering');
  if (other)
    throw new InputError(`Method ${other.id} learns from labels, which compare keeps for scoring. Leave it out.`);
  return entries;
}

/** The middle one of the numbers that the default method chooses. */
async function countClusters(trials: readonly Trial[], model: ClustererOptions): Promise<number> {
  const counts: number[] = [];
  for (const { frame } of trials) {
    counts.push(Object.keys((await new Clusterer(model).update(frame)).summary.clusterSizes).length);
  }
  return Math.max(2, counts.sort((a, b) => a - b)[counts.length >> 1]);
}

/** By cohesion, and by time among methods that found the same clusters. */
export function ranked<Row extends Pick<Result, 'method' | 'cohesion' | 'seconds'>>(rows: readonly Row[]): Row[] {
  const merit = ({ method, cohesion }: Row) =>
    Number.isNaN(cohesion) ? -1 : cohesion + (method === methods[0].id ? DEFAULT_LEAD : 0);
  return rows.toSorted((a, b) => merit(b) - merit(a) || a.seconds - b.seconds);
}

function recordOf({ method, accuracy, ari, ...labelFree }: Result, at: number) {
  const figures = Object.entries(Number.isNaN(ari) ? labelFree : { ...labelFree, accuracy, ari });
  const rounded = figures.map(([name, value]) => [name, Number.isNaN(value) ? null : roundShare(value)] as const);
  return { type: 'comparison', rank: at + 1, method, ...Object.fromEntries(rounded) };
}

function tableOf(records: readonly ReturnType<typeof recordOf>[]): string {
  const cellOf = ([name, value]: [string, unknown]) =>
    typeof value === 'number' && name !== 'rank' ? value.toFixed(3) : String(value ?? '');
  const rows = records.map(({ type, ...fields }) => Object.entries(fields));
  const headings = rows[0].map(([name]) => name.replace('Error', ' error'));
  return `${alignColumns([headings, ...rows.map((row) => row.map(cellOf))]).join('\n')}\n`;
}
