import { openInputs } from '../connectors/files/inputs.js';
import { InputError } from '../errors.js';
import { prepareModel } from './model.js';
import { refuseToOverwrite } from './overwrite.js';
import { runFiles } from './run-files.js';
import type { Runtime } from './runtime.js';
import { withServer } from './serve.js';
import type { RunConfig } from './settings.js';

export async function run(config: RunConfig, runtime: Runtime): Promise<void> {
  if (config.inputs.length === 0) throw new InputError('Nothing to read. Name files, or - for standard input.');
  refuseToOverwrite(config.output, [...config.inputs, config.labels, config.stations]);
  const model = await prepareModel(config, runtime);
  await withServer(config, model, runtime, async () => {
    await runFiles(await openInputs(config.inputs, config, runtime.hooks), config, model, runtime);
  });
  runtime.tally.logSummary();
  if (!runtime.signal.aborted && runtime.tally.windows === 0) {
    throw new InputError('No window could be formed, because no usable reading was read. Try "curvestream inspect".');
  }
}
