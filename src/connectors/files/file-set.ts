import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { Ambiguity, type Conventions } from '../../readings/ambiguity.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { BatchBuilder } from '../../readings/builder.js';
import { twinsAmong } from '../../readings/names.js';
import { once } from '../../readings/notices.js';
import { quoteAll } from '../../readings/quote.js';
import type { InputSettings } from '../../readings/settings.js';
import type { Understanding } from '../../readings/source.js';
import { type Suggestion, Survey } from '../../readings/survey.js';
import { decodeFile, type InputHooks } from './decode.js';
import type { InputFile } from './file.js';
import { TimeSorter } from './sort.js';
import { partOf } from './spool.js';

/** Files share one catalog, which is held in memory. */
const MOST_SERIES = 5_000_000;
/** Decoding is this share of the progress; the rest is handing the readings on. */
const DECODING_SHARE = 0.4;

export interface FileReport extends Understanding {
  readonly file: string;
  readings: number;
  /** Lines that were unusable, wholly or in part. */
  problems: number;
}

/** Files that are read to their end, and then given out in order of time. */
export class FileSet {
  readonly reports: FileReport[] = [];
  private readonly builder = new BatchBuilder(Number.POSITIVE_INFINITY);
  private readonly sorter = new TimeSorter();
  private readonly notice: ReturnType<typeof once>;
  private loading: Promise<void> | undefined;
  private firstProblem: Problem | undefined;
  /** What each file that was searched has shown. */
  private readonly found = {
    dateOrder: new Map<InputFile, string | undefined>(),
    decimal: new Map<InputFile, string | undefined>(),
  };
  private readBytes = 0;
  private emitted = 0;

  constructor(
    private readonly files: readonly InputFile[],
    private readonly settings: InputSettings,
    private readonly hooks: InputHooks,
  ) {
    this.notice = once((message) => hooks.onNotice(message));
  }

  get catalog(): ReadingBatch['catalog'] {
    return this.builder.catalog;
  }

  progress(): number | undefined {
    if (this.emitted > 0) return DECODING_SHARE + ((1 - DECODING_SHARE) * this.emitted) / this.sorter.length;
    const totalBytes = this.files.reduce((sum, file) => sum + (file.size ?? Number.NaN), 0);
    return totalBytes > 0 ? DECODING_SHARE * Math.min(1, this.readBytes / totalBytes) : undefined;
  }

  async *batches(): AsyncGenerator<ReadingBatch> {
    try {
      await this.load();
      const { catalog } = this.builder;
      const survey = new Survey(catalog.length);
      for (const block of this.sorter.blocks()) {
        // Nothing here waits for input, so signals and requests need their turn.
        await setImmediate();
        if (this.hooks.signal?.aborted) return;
        survey.add(block);
        this.emitted += block.series.length;
        yield { catalog, ...block };
      }
      this.noticeRepeats(survey);
    } finally {
      this.sorter.close();
    }
  }

  async suggest(): Promise<Suggestion | undefined> {
    await this.load();
    const survey = new Survey(this.builder.catalog.length);
    for (const block of this.sorter.blocks()) {
      survey.add(block);
      if (survey.isSettled) break;
    }
    return survey.suggest();
  }

  private load(): Promise<void> {
    this.loading ??= this.loadAll().catch((error) => {
      this.sorter.close();
      throw error;
    });
    return this.loading;
  }

  private async loadAll(): Promise<void> {
    for (const file of this.files) {
      if (!this.hooks.signal?.aborted) await this.loadFile(file);
    }
    if (this.hooks.signal?.aborted) return;
    if (this.sorter.length === 0) throw nothingUsable(this.files, this.firstProblem, this.settings);
    for (const { file } of this.reports.filter(({ readings }) => readings === 0))
      this.notice('It gave no reading.', file);
    for (const what of ['station', 'variable'] as const) {
      const twins = twinsAmong(this.catalog.map((series) => series[what]));
      if (twins) this.notice(`${quoteAll(twins)} are taken as two ${what}s. If they are one, spell them alike.`);
    }
    const found = new Set(this.builder.catalog.map(({ variable }) => variable.toLowerCase()));
    const absent = this.settings.variables?.filter((name) => !found.has(name.toLowerCase())) ?? [];
    if (absent.length > 0) {
      throw new InputError(
        `--variables names ${quoteAll(absent)}, of which there is no reading. See what there is with curvestream inspect.`,
      );
    }
  }

  /** A value with two meanings stops the decoding. It starts over once the files have shown which is meant. */
  private async loadFile(file: InputFile): Promise<void> {
    const report: FileReport = { file: file.label, readings: 0, problems: 0 };
    this.reports.push(report);
    const { dateOrder, decimal } = this.settings;
    const conventions: Conventions = { dateOrder, decimal, needsOneOrder: dateOrder === undefined };
    for (;;) {
      try {
        return await this.decode(file, { ...conventions }, report);
      } catch (error) {
        if (!(error instanceof Ambiguity) || file.size === undefined) throw error;
        this.builder.take();
        const found = await this.search(file, error.convention);
        if (!found) throw error;
        Object.assign(conventions, { [error.convention]: found });
      }
    }
  }

  /** Passes over the readings and problems that `report` counts from an earlier attempt. */
  private async decode(file: InputFile, conventions: Conventions, report: FileReport): Promise<void> {
    const { settings, builder, notice, hooks } = this;
    let readings = 0;
    let problems = 0;
    const onProblem = (problem: Problem) => {
      if (++problems <= report.problems) return;
      report.problems++;
      this.firstProblem ??= problem;
      hooks.onProblem(problem);
    };
    const onRead = (bytes: number) => {
      this.readBytes += bytes;
    };
    const decoding = { settings, builder, conventions, notice, onProblem, onRead, signal: hooks.signal };
    for await (const batch of decodeFile(file, { ...decoding, understanding: report, isLive: false })) {
      const { length } = batch.series;
      this.sorter.add(partOf(batch, Math.min(length, report.readings - readings), length));
      readings += length;
      report.readings = Math.max(report.readings, readings);
      if (batch.catalog.length > MOST_SERIES) {
        throw new InputError(
          `${file.label}: there are over ${MOST_SERIES} pairs of station and variable. Check --station-column.`,
        );
      }
    }
  }

  /** Looks for a value that settles a convention: in the file itself, then in the others. */
  private async search(first: InputFile, convention: Ambiguity['convention']): Promise<string | undefined> {
    for (const file of [first, ...this.files.filter((other) => other !== first && other.size !== undefined)]) {
      const known = this.found[convention];
      if (!known.has(file)) known.set(file, await this.searchFile(file, convention));
      if (known.get(file)) return known.get(file);
    }
    return undefined;
  }

  private async searchFile(file: InputFile, convention: Ambiguity['convention']): Promise<string | undefined> {
    const { settings, notice } = this;
    const conventions: Conventions = { dateOrder: settings.dateOrder, decimal: settings.decimal, isSearching: true };
    const decoding = { settings, conventions, notice, onProblem: () => {}, signal: this.hooks.signal, isLive: false };
    for await (const _ of decodeFile(file, { ...decoding, builder: new BatchBuilder(), understanding: {} })) {
      if (conventions[convention]) break;
    }
    return conventions[convention];
  }

  private noticeRepeats({ repeats, readings }: Survey): void {
    if (repeats === 0) return;
    this.notice(
      `${repeats} of ${readings} readings repeat the station, variable and time of another, and are averaged with it. ` +
        'If a column tells them apart, name it with --station-column or --variable-column.',
    );
  }
}

export function nothingUsable(
  files: readonly InputFile[],
  problem: Problem | undefined,
  settings: InputSettings,
): InputError {
  const subject = files.length === 1 ? files[0].label : `the ${files.length} files`;
  if (problem) return new InputError(`There is no usable reading in ${subject}. ${problem.origin}: ${problem.cause}`);
  const cause = settings.variables
    ? `Check --variables ${quoteAll(settings.variables)} against what curvestream inspect shows without it.`
    : 'It has no rows, or all values are missing.';
  return new InputError(`There is no reading in ${subject}. ${cause}`);
}
