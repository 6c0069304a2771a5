import { resolve } from 'node:path';
import { readCurveTables } from '../connectors/files/tables.js';
import { openOutput, outputFile } from '../connectors/output.js';
import { InputError } from '../errors.js';
import { scoreClusters } from '../math/scores.js';
import type { Runtime } from '../monitoring/runtime.js';
import { NetworkUnit } from '../network/unit.js';
import { prepareModel } from '../pipeline/model.js';
import { refuseToOverwrite } from '../pipeline/overwrite.js';
import type { Clustering } from '../tracking/clustering.js';
import { tableFrame } from '../windows/table-frame.js';
import { printerFor } from './print.js';
import type { FitConfig } from './settings.js';

/** Clusters curve tables as one frame. */
export async function fit(config: FitConfig, runtime: Runtime): Promise<void> {
  if (config.inputs.length === 0) throw new InputError('Nothing to read. Name a curve table: id,[label,]t1,t2,...');
  const read = [...config.inputs, config.labels, config.stations];
  refuseToOverwrite(config.output, read);
  refuseToOverwrite(config.report, read);
  if (config.report && config.output && resolve(config.report) === resolve(config.output)) {
    throw new InputError(`--report and --output both name ${config.report}. Give each its own file.`);
  }
  const { ids, views, labels: classes } = await readCurveTables(config.inputs, config, runtime.hooks);
  const model = await prepareModel(config, runtime);
  const frame = tableFrame(ids, views, config.network);
  const fitted = await new NetworkUnit(frame.network, model).takeFrame(frame);
  await runtime.observe(fitted);
  const path = outputFile(config);
  const output = path === undefined ? undefined : await openOutput(path, config);
  await (output ? output.write(fitted).finally(output.close) : printerFor(config)?.(fitted));
  const { clustering } = fitted;
  if (classes) logScores(classes, clustering, model.labels, runtime);
  if (config.report) {
    await (await import('../monitoring/report.js')).writeReport(config.report, clustering, model.coordinates);
    runtime.log.info(`Wrote the report to ${config.report}.`);
  }
}

/** Stations whose label was given would flatter the scores, so they are left out. */
function logScores(
  classes: readonly (string | undefined)[],
  { assignments }: Clustering,
  given: ReadonlyMap<string, string> | undefined,
  { log }: Runtime,
): void {
  const known = [...assignments.keys()].filter((j) => classes[j] !== undefined && !given?.has(assignments[j].station));
  if (known.length === 0) return;
  const scores = scoreClusters(
    known.map((j) => classes[j]),
    known.map((j) => assignments[j].cluster),
  );
  const figures = Object.entries(scores).map(([name, score]) => `${name.toUpperCase()} ${score.toFixed(3)}`);
  log.info(
    { scores },
    `Against the label column${given ? ', without the stations of --labels' : ''}: ${figures.join(', ')}.`,
  );
}
