import type { Runtime } from '../monitoring/runtime.js';
import { loadConfig } from '../pipeline/config.js';
import { prepareModel } from '../pipeline/model.js';
import { runFiles } from '../pipeline/run-files.js';
import { withServer } from '../pipeline/serve.js';
import { runGroups } from '../pipeline/settings.js';
import { readingsOf } from '../readings/collect.js';
import { demoNetwork, liveBatches } from '../simulation/demo.js';
import { printerFor, printRecords } from './print.js';
import type { DemoConfig } from './settings.js';

export async function demo(given: DemoConfig, runtime: Runtime): Promise<void> {
  const network = demoNetwork(given.seed);
  const batches = liveBatches(network, given, runtime.signal);
  if (given.readings) {
    for await (const batch of batches) await printRecords(readingsOf(batch));
    return;
  }
  const defaults = await loadConfig(runGroups, [], { window: '7d', hop: '1d', bin: '1h', idle: '0', listen: 0 });
  const config = { ...defaults, ...given, listen: given.listen ?? defaults.listen };
  runtime.log.info('All data is simulated: 60 stations of 3 types. Some break, and some change type.');
  const model = { ...(await prepareModel(config, runtime)), coordinates: network.coordinates };
  const input = { batches, finite: false, progress: () => undefined, suggest: async () => undefined };
  await withServer(config, model, runtime, (url) => {
    // On a terminal each window's table scrolls the address away, so it is said again.
    if (process.stdout.isTTY && !config.output) {
      runtime.observers.push(async () => runtime.log.info(`Watch it live at ${url}`));
    }
    return runFiles(input, config, model, runtime, printerFor(config));
  });
  runtime.tally.logSummary();
}
