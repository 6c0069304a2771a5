import { openInputs } from '../connectors/files/inputs.js';
import { readCurveTables, readLabels } from '../connectors/files/tables.js';
import { InputError } from '../errors.js';
import type { SourceParams } from '../methods/labelling/params.js';
import type { Source } from '../methods/method.js';
import type { Runtime } from '../monitoring/runtime.js';
import type { ReadingBatch } from '../readings/batch.js';
import type { InputSettings } from '../readings/settings.js';
import { describeUnknown } from '../tracking/label-checks.js';
import type { Frame } from '../windows/frame.js';
import { tableFrame } from '../windows/table-frame.js';
import { refuseToOverwrite } from './overwrite.js';

/** Parts of a cycle: five minutes of a day. The method averages them further, to the bins of its own frames. */
const STEPS = 288;

/** The network or season that a method's parameters name as the source of its types, if any. */
export async function readSource(
  { source: tables, sourceReadings, sourceLabels, cycle }: SourceParams,
  settings: Partial<InputSettings> & { readonly output?: string; readonly report?: string },
  { hooks, log }: Runtime,
): Promise<Source | undefined> {
  const files = tables ?? sourceReadings;
  if (tables && sourceReadings)
    throw new InputError('Give either --param source or --param source-readings, not both.');
  if (!files) {
    if (sourceLabels === undefined) return undefined;
    throw new InputError('The source has labels but no curves. Add --param source=FILES or source-readings=FILES.');
  }
  if (sourceLabels === undefined) {
    throw new InputError('The source has no labels. Add --param source-labels=FILE, a CSV of station,label.');
  }
  for (const written of [settings.output, settings.report]) refuseToOverwrite(written, [...files, sourceLabels]);

  const given = await readLabels(sourceLabels, settings, hooks);
  const frame = tables
    ? await readCurveTables(files, settings, hooks).then(({ ids, views }) => tableFrame(ids, views))
    : await meanCycle((await openInputs(files, settings, hooks)).batches, cycle);
  const stations = new Set(frame.stations);
  const labels = new Map([...given].filter(([station]) => stations.has(station)));
  const unknown = describeUnknown(given, stations, 'the source');
  if (labels.size === 0) throw new InputError(`${sourceLabels}: ${unknown}`);
  if (unknown) log.warn(`${sourceLabels}: ${unknown}`);
  return { frame, labels };
}

/** Each station's mean course over a cycle that starts at the epoch. Memory does not grow with the readings. */
export async function meanCycle(batches: AsyncIterable<ReadingBatch>, cycleMs: number): Promise<Frame> {
  const variables = new Map<string, Map<string, { sums: Float64Array; counts: Uint32Array }>>();
  for await (const { catalog, series, timesMs, values } of batches) {
    for (let i = 0; i < series.length; i++) {
      const { station, variable } = catalog[series[i]];
      const curves = variables.get(variable) ?? new Map();
      const curve = curves.get(station) ?? { sums: new Float64Array(STEPS), counts: new Uint32Array(STEPS) };
      variables.set(variable, curves.set(station, curve));
      const step = Math.floor((STEPS * (((timesMs[i] % cycleMs) + cycleMs) % cycleMs)) / cycleMs);
      curve.sums[step] += values[i];
      curve.counts[step]++;
    }
  }
  const stations = [...new Set([...variables.values()].flatMap((curves) => [...curves.keys()]))].sort();
  const grid = Array.from({ length: STEPS }, (_, step) => step);
  const views = [...variables].map(([variable, byStation]) => {
    const curves = stations.map((station) => byStation.get(station));
    const rows = grid.map((step) => curves.map((curve) => (curve ? curve.sums[step] / curve.counts[step] : NaN)));
    return { variable, grid, rows };
  });
  return tableFrame(stations, views);
}
