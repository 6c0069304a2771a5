import { lastValueFrom } from 'rxjs';
import type { Input } from '../connectors/files/inputs.js';
import { openOutput } from '../connectors/output.js';
import { InputError } from '../errors.js';
import { showProgress } from '../monitoring/progress.js';
import { describeDrop } from '../monitoring/tally.js';
import { clusterWith } from '../operators/cluster-frames.js';
import { fromPaced } from '../operators/from-paced.js';
import { windowWith } from '../operators/window-readings.js';
import { writeTo } from '../operators/write-to.js';
import type { ReadingBatch } from '../readings/batch.js';
import { Clusterer, type ClustererOptions } from '../tracking/clusterer.js';
import type { Drop } from '../windows/network-windows.js';
import type { WindowSpec } from '../windows/spec.js';
import { Windower } from '../windows/windower.js';
import { chooseSpec } from './choose-spec.js';
import { fingerprintOf } from './fingerprint.js';
import { Resume } from './resume.js';
import type { Runtime } from './runtime.js';
import type { RunConfig } from './settings.js';

/** Ends a run without closing its open windows, which lack readings that are still to be read. */
class Interrupted extends Error {}

/** Runs files, standard input or the simulator to their end, or until the runtime's signal. */
export async function runFiles(
  input: Input,
  config: RunConfig,
  model: ClustererOptions,
  runtime: Runtime,
): Promise<void> {
  const spec = await chooseSpec(input, config, runtime.hooks.onNotice);
  const { state, output } = config;
  const resume =
    state === undefined ? undefined : await Resume.open(state, fingerprintOf(spec, model), output, runtime);
  const endProgress = showProgress(() => input.progress(), runtime.log);
  try {
    runtime.report({ type: 'readiness', isReady: true });
    await new FileRun(input, config, spec, model, runtime, resume).run();
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    const advice = resume ? 'The same command goes on from here.' : 'Every window written is whole.';
    runtime.log.warn(`Stopped before the end of the input. ${advice}`);
  } finally {
    endProgress();
    await resume?.close();
  }
}

class FileRun {
  readonly #windower: Windower;
  readonly #clusterer: Clusterer;
  /** True between batches, when only a network's silence can close a window. */
  #isWaiting = false;
  #hasWritten = false;
  /** True from when a frame is cut until its records are written. */
  #isInFlight = false;

  constructor(
    private readonly input: Input,
    private readonly config: RunConfig,
    spec: WindowSpec,
    model: ClustererOptions,
    private readonly runtime: Runtime,
    private readonly resume: Resume | undefined,
  ) {
    this.#windower = new Windower(
      { spec, limits: config, onDrop: (drop) => this.#onDrop(drop) },
      resume?.saved?.windows,
    );
    this.#clusterer = new Clusterer(model);
    for (const [network, state] of resume?.saved?.models ?? []) this.#clusterer.restore(network, state);
  }

  async run(): Promise<void> {
    const { input, config, runtime, resume } = this;
    const unread = (await resume?.unread(input)) ?? input.batches;
    this.#stopIfAsked();
    const output = await openOutput(config, resume?.saved?.output?.bytes);
    const clusterings = fromPaced(this.#batches(unread)).pipe(
      windowWith(this.#windower, input.finite ? 0 : config.idle),
      clusterWith((frame) => {
        this.#isInFlight = true;
        return runtime.cluster(this.#clusterer, frame);
      }),
      writeTo(async (clustering) => {
        await output.write(clustering);
        this.#isInFlight = false;
        this.#hasWritten = true;
        if (this.#isWaiting) await this.#save();
        if (input.finite) this.#stopIfAsked();
      }),
    );
    await lastValueFrom(clusterings, { defaultValue: undefined }).finally(() => output.close());
  }

  async *#batches(batches: AsyncIterable<ReadingBatch>): AsyncGenerator<ReadingBatch> {
    const { runtime, resume } = this;
    for await (const batch of batches) {
      this.#isWaiting = false;
      runtime.report({ type: 'readings', count: batch.series.length });
      yield batch;
      // The source is paced, so everything downstream is at rest here.
      for (const [network, timeMs] of this.#windower.watermarksMs()) {
        if (Number.isFinite(timeMs)) runtime.report({ type: 'watermark', network, timeMs });
      }
      resume?.count(batch);
      this.#isWaiting = true;
      if (runtime.signal.aborted) break;
      if (resume?.isDue(this.#hasWritten)) await this.#save();
    }
    // The windows that the end of the input closes are left out of the checkpoint, so that a longer input can redo them.
    this.#isWaiting = false;
    await this.#save();
    this.#stopIfAsked();
  }

  async #save(): Promise<void> {
    if (this.#isInFlight) return;
    this.#hasWritten = false;
    await this.resume?.save(this.#windower, this.#clusterer);
  }

  /** A live input without state is not interrupted but ended, as nothing could finish its windows later. */
  #stopIfAsked(): void {
    if (this.runtime.signal.aborted && (this.input.finite || this.resume)) throw new Interrupted();
  }

  #onDrop(drop: Drop): void {
    const isLimit = drop.reason !== 'late' && drop.reason !== 'future';
    if (isLimit && this.input.finite) throw new InputError(describeDrop(drop));
    this.runtime.report({ type: 'drop', drop });
  }
}
