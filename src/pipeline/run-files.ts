import { lastValueFrom, tap } from 'rxjs';
import type { Input } from '../connectors/files/inputs.js';
import { openOutput } from '../connectors/output.js';
import { formatDuration } from '../duration.js';
import { InputError } from '../errors.js';
import { showProgress } from '../monitoring/progress.js';
import { describeDrop } from '../monitoring/tally.js';
import { clusterWith } from '../operators/cluster-frames.js';
import { fromPaced } from '../operators/from-paced.js';
import { windowWith } from '../operators/window-readings.js';
import { writeTo } from '../operators/write-to.js';
import { Clusterer, type ClustererOptions } from '../tracking/clusterer.js';
import type { Drop } from '../windows/network-windows.js';
import { windowSpecOf } from '../windows/settings.js';
import type { WindowSpec } from '../windows/spec.js';
import { Windower } from '../windows/windower.js';
import type { Runtime } from './runtime.js';
import type { RunConfig } from './settings.js';

/** Ends a replay of files without closing its open windows, which lack readings that are still to be read. */
class Interrupted extends Error {}

/** Runs files, standard input or the simulator to their end, or until the runtime's signal. */
export async function runFiles(
  input: Input,
  config: RunConfig,
  model: ClustererOptions,
  runtime: Runtime,
): Promise<void> {
  const spec = await chooseSpec(input, config, runtime);
  const onDrop = (drop: Drop) => {
    if (input.finite && drop.reason !== 'late' && drop.reason !== 'future') throw new InputError(describeDrop(drop));
    runtime.report({ type: 'drop', drop });
  };
  const windower = new Windower({ spec, limits: config, onDrop });
  const clusterer = new Clusterer(model);
  const output = await openOutput(config);
  const endProgress = showProgress(() => input.progress(), runtime.log);
  const stopReplay = () => {
    if (input.finite && runtime.signal.aborted) throw new Interrupted();
  };

  async function* batches() {
    for await (const batch of input.batches) {
      runtime.report({ type: 'readings', count: batch.series.length });
      yield batch;
      // The source is paced, so everything downstream is at rest here.
      for (const [network, timeMs] of windower.watermarksMs()) {
        if (Number.isFinite(timeMs)) runtime.report({ type: 'watermark', network, timeMs });
      }
      if (runtime.signal.aborted) break;
    }
    stopReplay();
  }

  const clusterings = fromPaced(batches()).pipe(
    windowWith(windower, input.finite ? 0 : config.idle),
    clusterWith((frame) => runtime.cluster(clusterer, frame)),
    writeTo((clustering) => output.write(clustering)),
    tap(stopReplay),
  );
  try {
    runtime.report({ type: 'readiness', isReady: true });
    await lastValueFrom(clusterings, { defaultValue: undefined });
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    runtime.log.warn('Stopped before the end of the input. Every window written is whole.');
  } finally {
    endProgress();
    await output.close();
  }
}

async function chooseSpec(input: Input, config: RunConfig, { log }: Runtime): Promise<WindowSpec> {
  const open = (['window', 'hop', 'bin'] as const).filter((name) => config[name] === undefined);
  if (open.length === 0) return windowSpecOf(config);
  const suggested = await input.suggest();
  const spec = windowSpecOf(config, suggested);
  const flags = open.map((name) => `--${name} ${formatDuration(spec[`${name}Ms`])}`).join(' ');
  log.info(`Using ${flags}, ${suggested ? 'as suggested by the input' : 'by default'}.`);
  return spec;
}
