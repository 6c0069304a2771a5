import { openInputs } from '../connectors/files/inputs.js';
import { inspectFiles } from '../connectors/files/inspection.js';
import { readingsOf } from '../readings/collect.js';
import { inOneUnit } from '../readings/in-one-unit.js';
import { describeInspection } from './inspection-text.js';
import { print, printRecords } from './print.js';
import type { InspectConfig } from './settings.js';
import { startRuntime } from './signals.js';

/** `curvestream inspect`: a description on a terminal, else one line of JSON. */
export async function inspect(config: InspectConfig): Promise<void> {
  if (config.readings) return printReadings(config);
  const inspection = await inspectFiles(config.inputs, config);
  await (process.stdout.isTTY ? print(describeInspection(inspection)) : printRecords([inspection]));
}

async function printReadings(config: InspectConfig): Promise<void> {
  const { hooks } = await startRuntime(config, { stopsCleanly: false });
  const { batches } = await openInputs(config.inputs, config, hooks);
  for await (const batch of inOneUnit(batches, hooks.onNotice)) {
    await printRecords(readingsOf(batch).map(({ unit, ...reading }) => reading));
  }
}
