import { lastValueFrom } from 'rxjs';
import type { Input } from '../connectors/files/inputs.js';
import { openOutput, outputFile, type Publish } from '../connectors/output.js';
import { InputError } from '../errors.js';
import { showProgress } from '../monitoring/progress.js';
import type { Runtime } from '../monitoring/runtime.js';
import { describeDrop } from '../monitoring/tally.js';
import type { UnitOptions } from '../network/unit.js';
import { fromPaced } from '../operators/from-paced.js';
import { runUnits, Units } from '../operators/run-units.js';
import { windowWith } from '../operators/window-readings.js';
import { writeTo } from '../operators/write-to.js';
import type { ReadingBatch } from '../readings/batch.js';
import type { Drop } from '../windows/network-windows.js';
import { Windower } from '../windows/windower.js';
import { chooseSpec } from './choose-spec.js';
import { fingerprintOf } from './fingerprint.js';
import { Resume } from './resume.js';
import type { RunConfig } from './settings.js';

/** Ends a run without closing its open windows, which lack readings that are still to be read. */
class Interrupted extends Error {}

/** Runs files, standard input or the simulator to their end, or until the runtime's signal. */
export async function runFiles(
  input: Input,
  config: RunConfig,
  model: UnitOptions,
  runtime: Runtime,
  publish?: Publish,
): Promise<void> {
  const spec = await chooseSpec(input, config, runtime.hooks.onNotice);
  const [{ state }, path] = [config, outputFile(config)];
  const resume = state === undefined ? undefined : await Resume.open(state, fingerprintOf(spec, model), path, runtime);
  const endProgress = showProgress(() => input.progress(), runtime.log);

  function onDrop(drop: Drop): void {
    const isLimit = drop.reason !== 'late' && drop.reason !== 'future';
    if (isLimit && input.finite) throw new InputError(describeDrop(drop));
    runtime.report({ type: 'drop', drop });
  }

  /** A live input without state is not interrupted but ended, as nothing could finish its windows later. */
  function stopIfAsked(): void {
    if (runtime.signal.aborted && (input.finite || resume)) throw new Interrupted();
  }

  try {
    runtime.report({ type: 'readiness', isReady: true });
    const windower = new Windower(
      { spec, limits: config, onDrop, onNotice: runtime.onTreatment },
      resume?.saved?.windows,
    );
    const units = new Units(model, resume?.saved?.units);
    const unread = (await resume?.unread(input)) ?? input.batches;
    stopIfAsked();
    const output = path === undefined ? undefined : await openOutput(path, config, resume?.saved?.output?.bytes);
    const results = fromPaced(counted(unread, runtime)).pipe(
      windowWith(windower, input.finite ? 0 : config.idle, {
        async atRest(batch) {
          for (const [network, timeMs] of windower.watermarksMs()) {
            if (Number.isFinite(timeMs)) runtime.report({ type: 'watermark', network, timeMs });
          }
          if (batch) resume?.count(batch);
          if (resume?.isDue) await resume.save(windower, units);
        },
        // What the end of the input closes is left out of the checkpoint, so that a longer input can redo it.
        async atEnd() {
          await resume?.save(windower, units);
          stopIfAsked();
        },
      }),
      runUnits(units),
      writeTo(async (result) => {
        await runtime.observe(result);
        await output?.write(result);
        await publish?.(result);
        resume?.noteOutput();
        if (input.finite && result.clustering) stopIfAsked();
      }),
    );
    await lastValueFrom(results, { defaultValue: undefined }).finally(output?.close);
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    const advice = resume ? 'The same command goes on from here.' : 'Every window written is whole.';
    runtime.log.warn(`Stopped before the end of the input. ${advice}`);
  } finally {
    endProgress();
    await resume?.close();
  }
}

async function* counted(batches: AsyncIterable<ReadingBatch>, runtime: Runtime): AsyncGenerator<ReadingBatch> {
  for await (const batch of batches) {
    runtime.report({ type: 'readings', count: batch.series.length });
    yield batch;
    if (runtime.signal.aborted) return;
  }
}
