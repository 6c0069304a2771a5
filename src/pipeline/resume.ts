import { stat } from 'node:fs/promises';
import type { Input } from '../connectors/files/inputs.js';
import { type Fingerprint, requireFit } from '../connectors/state/fingerprint.js';
import { StateFolder } from '../connectors/state/folder.js';
import { checkOutput, markOutput, type OutputMark } from '../connectors/state/output-mark.js';
import { firstOf, type InputMark, ReadingCount, sliceOf } from '../connectors/state/reading-count.js';
import { InputError } from '../errors.js';
import type { Runtime } from '../monitoring/runtime.js';
import type { Pieces } from '../network/stage.js';
import type { Units } from '../operators/run-units.js';
import type { ReadingBatch } from '../readings/batch.js';
import type { NetworkState } from '../windows/network-windows.js';
import type { Windower } from '../windows/windower.js';

export interface Checkpoint {
  readonly fingerprint: Fingerprint;
  readonly input: InputMark;
  /** Absent where the output is no file. */
  readonly output: OutputMark | undefined;
  readonly windows: ReadonlyMap<string, NetworkState>;
  readonly units: ReadonlyMap<string, Pieces>;
}

/** Version 1 had each network's model in place of its unit. */
type Stored = Checkpoint | (Omit<Checkpoint, 'units'> & { readonly models: ReadonlyMap<string, unknown> });

function migrated(stored: Stored | undefined): Checkpoint | undefined {
  if (!stored || 'units' in stored) return stored;
  return {
    ...stored,
    units: new Map([...stored.models].map(([name, model]) => [name, new Map([['model/0', model]])])),
  };
}

/** Checkpoints take at most about a tenth of the time, and come no more often than this while nothing is written. */
const WORK_PER_SAVE = 10;
const QUIET_SAVE_EVERY_MS = 1000;

/** The checkpoints of a run on files or standard input, and the way back to the last one. */
export class Resume {
  #read = new ReadingCount();
  #savedAtMs = performance.now();
  #costMs = 0;
  /** How long what has happened since the last checkpoint may wait for the next. */
  #patienceMs = Infinity;
  #saving: Promise<void> = Promise.resolve();

  private constructor(
    private readonly folder: StateFolder<Stored>,
    private readonly fingerprint: Fingerprint,
    private readonly outputPath: string | undefined,
    private readonly runtime: Runtime,
    readonly saved: Checkpoint | undefined,
  ) {}

  /** Takes the folder and checks what it holds. Nothing is changed before all checks, also those of `unread`, pass. */
  static async open(path: string, settings: Fingerprint, output: string | undefined, runtime: Runtime) {
    const file = await regularFile(output);
    const fingerprint = { ...settings, ...(file && { '--output': 'a file' }) };
    const folder = await StateFolder.open<Stored>(path);
    try {
      const saved = migrated(await folder.read());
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
  async unread({ batches, finite, literally }: Input): Promise<AsyncIterable<ReadingBatch>> {
    const mark = this.saved?.input;
    if (!mark) return batches;
    this.runtime.log.info(`Resuming after ${mark.count} readings.`);
    const rest = await this.#after(mark, batches, finite);
    if (rest) return rest;
    // Version 1 took no reading from a cell such as <0.5, and kept a code such as 7999.
    const literal = literally && (await this.#after(mark, literally(), finite).catch(() => undefined));
    if (!literal) throw this.#otherInput();
    this.runtime.log.warn(
      'The state counted only plain numbers as readings, so the files are still read that way. A new --state reads them in full.',
    );
    return literal;
  }

  /** Undefined if the batches do not start with the readings of the mark. */
  async #after(mark: InputMark, batches: AsyncIterable<ReadingBatch>, finite: boolean) {
    const rest = batches[Symbol.asyncIterator]();
    const giveUp = async () => void (await rest.return?.());
    this.#read = new ReadingCount();
    while (this.#read.count < mark.count) {
      const { done, value: batch } = await rest.next();
      if (this.runtime.signal.aborted) return joined(undefined, rest);
      if (done) return undefined;
      if (batch.series.length === 0) continue;
      if (this.#read.count === 0 && firstOf(batch) !== mark.first) return finite ? giveUp() : joined(batch, rest);
      const wanted = mark.count - this.#read.count;
      this.#read.add(sliceOf(batch, 0, wanted));
      if (this.#read.count < mark.count) continue;
      return this.#read.mark().checksum === mark.checksum ? joined(sliceOf(batch, wanted), rest) : giveUp();
    }
    return joined(undefined, rest);
  }

  /** Call with each batch once it has gone through the pipeline. */
  count(batch: ReadingBatch): void {
    this.#read.add(batch);
    this.#patienceMs = Math.min(this.#patienceMs, QUIET_SAVE_EVERY_MS);
  }

  noteOutput(): void {
    this.#patienceMs = 0;
  }

  get isDue(): boolean {
    return performance.now() - this.#savedAtMs >= Math.max(WORK_PER_SAVE * this.#costMs, this.#patienceMs);
  }

  /** The pipeline must be at rest until this resolves. */
  async save(windower: Windower, units: Units): Promise<void> {
    const startMs = performance.now();
    const { fingerprint, outputPath } = this;
    const state = { fingerprint, input: this.#read.mark(), windows: windower.snapshot(), units: units.snapshot() };
    const marked = Promise.resolve(outputPath === undefined ? undefined : markOutput(outputPath));
    this.#saving = marked.then((output) => this.folder.write({ ...state, output }));
    await this.#saving;
    this.#patienceMs = Infinity;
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

/** The path, unless it is a pipe or a device, neither of which can be taken back. */
async function regularFile(path: string | undefined): Promise<string | undefined> {
  if (path === undefined) return undefined;
  return (await stat(path).catch(() => undefined))?.isFile() === false ? undefined : path;
}

async function* joined(first: ReadingBatch | undefined, rest: AsyncIterator<ReadingBatch>) {
  if (first?.series.length) yield first;
  yield* { [Symbol.asyncIterator]: () => rest };
}
