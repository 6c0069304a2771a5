import { stat } from 'node:fs/promises';
import type { Input } from '../connectors/files/inputs.js';
import { type Fingerprint, requireFit } from '../connectors/state/fingerprint.js';
import { StateFolder } from '../connectors/state/folder.js';
import { checkOutput, markOutput, type OutputMark } from '../connectors/state/output-mark.js';
import { firstOf, type InputMark, ReadingCount, sliceOf } from '../connectors/state/reading-count.js';
import { InputError } from '../errors.js';
import type { ReadingBatch } from '../readings/batch.js';
import type { Clusterer, ModelState } from '../tracking/clusterer.js';
import type { NetworkState } from '../windows/network-windows.js';
import type { Windower } from '../windows/windower.js';
import type { Runtime } from './runtime.js';

export interface Checkpoint {
  readonly fingerprint: Fingerprint;
  readonly input: InputMark;
  /** Absent where the output is no file. */
  readonly output: OutputMark | undefined;
  readonly windows: ReadonlyMap<string, NetworkState>;
  readonly models: ReadonlyMap<string, ModelState | undefined>;
}

/** Checkpoints take at most about a tenth of the time, and come no more often than this while nothing is written. */
const WORK_PER_SAVE = 10;
const QUIET_SAVE_EVERY_MS = 1000;

/** The checkpoints of a run on files or standard input, and the way back to the last one. */
export class Resume {
  readonly #read = new ReadingCount();
  #savedAtMs = performance.now();
  #costMs = 0;
  #saving: Promise<void> = Promise.resolve();

  private constructor(
    private readonly folder: StateFolder<Checkpoint>,
    private readonly fingerprint: Fingerprint,
    private readonly outputPath: string | undefined,
    private readonly runtime: Runtime,
    readonly saved: Checkpoint | undefined,
  ) {}

  /** Takes the folder and checks what it holds. Nothing is changed before all checks, also those of `unread`, pass. */
  static async open(path: string, settings: Fingerprint, output: string | undefined, runtime: Runtime) {
    const file = await regularFile(output);
    const fingerprint = { ...settings, ...(file && { '--output': 'a file' }) };
    const folder = await StateFolder.open<Checkpoint>(path);
    try {
      const saved = await folder.read();
      if (saved) requireFit(saved.fingerprint, fingerprint, folder.subject);
      if (saved?.output && file) await checkOutput(file, saved.output, folder.subject);
      return new Resume(folder, fingerprint, file, runtime, saved);
    } catch (error) {
      await folder.close();
      throw error;
    }
  }

  /**
   * Reads past what the checkpoint holds, and returns the rest. Files must bring the same readings again. Standard input
   * is taken for a repeat if it starts as it did last time, and otherwise for what comes next.
   */
  async unread({ batches, finite }: Input): Promise<AsyncIterable<ReadingBatch>> {
    const mark = this.saved?.input;
    if (!mark) return batches;
    this.runtime.log.info(`Resuming after ${mark.count} readings.`);
    const rest = batches[Symbol.asyncIterator]();
    while (this.#read.count < mark.count) {
      const { done, value: batch } = await rest.next();
      if (this.runtime.signal.aborted) return joined(undefined, rest);
      if (done) throw this.#otherInput();
      if (batch.series.length === 0) continue;
      if (this.#read.count === 0 && firstOf(batch) !== mark.first) {
        if (finite) throw this.#otherInput();
        return joined(batch, rest);
      }
      const wanted = mark.count - this.#read.count;
      this.#read.add(sliceOf(batch, 0, wanted));
      if (this.#read.count < mark.count) continue;
      if (this.#read.mark().checksum !== mark.checksum) throw this.#otherInput();
      return joined(sliceOf(batch, wanted), rest);
    }
    return joined(undefined, rest);
  }

  /** Call with each batch once it has gone through the pipeline. */
  count(batch: ReadingBatch): void {
    this.#read.add(batch);
  }

  isDue(hasWritten: boolean): boolean {
    const waitMs = Math.max(WORK_PER_SAVE * this.#costMs, hasWritten ? 0 : QUIET_SAVE_EVERY_MS);
    return performance.now() - this.#savedAtMs >= waitMs;
  }

  /** Saves the state of this very moment, in which every frame that was cut must have been written. */
  async save(windower: Windower, clusterer: Clusterer): Promise<void> {
    const startMs = performance.now();
    const state = {
      fingerprint: this.fingerprint,
      input: this.#read.mark(),
      windows: windower.snapshot(),
      models: new Map(clusterer.networks.map((network) => [network, clusterer.snapshot(network)])),
    };
    const output = this.outputPath === undefined ? undefined : markOutput(this.outputPath);
    this.#saving = Promise.all([output, this.#saving]).then(([output]) => this.folder.write({ ...state, output }));
    await this.#saving;
    this.#savedAtMs = performance.now();
    this.#costMs = this.#savedAtMs - startMs;
    this.runtime.report({ type: 'checkpoint' });
  }

  close(): Promise<void> {
    return this.#saving.finally(this.folder.close);
  }

  #otherInput(): InputError {
    return new InputError(
      `${this.folder.subject} was saved after ${this.saved?.input.count} readings, and the input does not start with ` +
        'those. It was left as it is; give the same files and input flags as before, or start afresh with a new --state.',
    );
  }
}

/** The path, unless it is standard output, a pipe or a device, none of which can be taken back. */
async function regularFile(path: string | undefined): Promise<string | undefined> {
  if (path === undefined || path === '-') return undefined;
  return (await stat(path).catch(() => undefined))?.isFile() === false ? undefined : path;
}

async function* joined(first: ReadingBatch | undefined, rest: AsyncIterator<ReadingBatch>) {
  if (first?.series.length) yield first;
  yield* { [Symbol.asyncIterator]: () => rest };
}
