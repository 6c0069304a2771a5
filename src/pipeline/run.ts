import { openInputs } from '../connectors/files/inputs.js';
import type { Publish } from '../connectors/output.js';
import { InputError } from '../errors.js';
import type { Runtime } from '../monitoring/runtime.js';
import { windowSpecOf } from '../windows/settings.js';
import { fingerprintOf } from './fingerprint.js';
import { prepareModel } from './model.js';
import { refuseToOverwrite } from './overwrite.js';
import { runFiles } from './run-files.js';
import { withServer } from './serve.js';
import type { RunConfig } from './settings.js';

/** Runs a pipeline to its end or until the runtime's signal. `publish` gets each result once it is written or committed. */
export async function run(config: RunConfig, runtime: Runtime, publish?: Publish): Promise<void> {
  const read = [...config.inputs, config.labels, config.stations, config.archiveTags];
  for (const written of [config.output, config.report]) refuseToOverwrite(written, read);
  await (config.kafkaBrokers ? runOnKafka : runOnFiles)(config, runtime, publish);
  runtime.events.complete();
}

async function runOnKafka(config: RunConfig, runtime: Runtime, publish?: Publish): Promise<void> {
  if (config.inputs.length > 0) {
    throw new InputError('Read either files or Kafka. "curvestream replay" sends files to a topic.');
  }
  if (config.state !== undefined || config.output !== undefined) {
    throw new InputError('With --kafka-brokers, state and output go to topics. Leave out --state and --output.');
  }
  const { runKafka } = await import('../kafka/run-kafka.js');
  const model = await prepareModel(config, runtime);
  const spec = windowSpecOf(config);
  const context = { config, spec, model, runtime, publish, fingerprint: fingerprintOf(spec, model) };
  await withServer(config, model, runtime, () => runKafka(context));
  runtime.tally.logSummary();
}

async function runOnFiles(config: RunConfig, runtime: Runtime, publish?: Publish): Promise<void> {
  if (config.inputs.length === 0) {
    throw new InputError('Nothing to read. Name files, or - for standard input, or set --kafka-brokers.');
  }
  const model = await prepareModel(config, runtime);
  const pipeline = async () =>
    runFiles(await openInputs(config.inputs, config, runtime.hooks), config, model, runtime, publish);
  await withServer(config, model, runtime, pipeline);
  runtime.tally.logSummary();
  if (!runtime.signal.aborted && runtime.tally.windows === 0) {
    throw new InputError('No window could be formed, because no usable reading was read. Try "curvestream inspect".');
  }
}
