import { readCurveTables } from '../connectors/files/tables.js';
import { openOutput, outputFile } from '../connectors/output.js';
import { InputError } from '../errors.js';
import { scoreClusters } from '../math/scores.js';
import type { Runtime } from '../monitoring/runtime.js';
import { NetworkUnit } from '../network/unit.js';
import { prepareModel } from '../pipeline/model.js';
import { refuseToOverwrite } from '../pipeline/overwrite.js';
import { withReport } from '../pipeline/report.js';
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
  const { ids, views, labels: classes } = await readCurveTables(config.inputs, config, runtime.hooks);
  const readings = views.reduce((sum, { grid }) => sum + grid.length * ids.length, 0);
  const model = await prepareModel(config, runtime, readings);
  const frame = tableFrame(ids, views, config.network);
  await withReport(config, model.coordinates, runtime, async () => {
    const fitted = await new NetworkUnit(frame.network, model).takeFrame(frame);
    await runtime.observe(fitted);
    const path = outputFile(config);
    const output = path === undefined ? undefined : await openOutput(path, config);
    await (output ? output.write(fitted).finally(output.close) : printerFor(config)?.(fitted));
    if (classes) logScores(classes, fitted.clustering, model.labels, runtime);
  });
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
