import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { OtherDateOrder } from '../../readings/ambiguity.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { twinsAmong } from '../../readings/names.js';
import { quote, quoteAll } from '../../readings/quote.js';
import type { Codes } from '../../readings/review/tally.js';
import type { InputSettings } from '../../readings/settings.js';
import { type Suggestion, Survey } from '../../readings/survey.js';
import type { Treatment } from '../../windows/treatments/treatment.js';
import type { InputHooks } from './decode.js';
import type { InputFile } from './file.js';
import { HeldReports } from './held-reports.js';
import { type FileReport, Pass } from './pass.js';
import { type Revision, review, reviewDates } from './review.js';
import { type Block, emptyBlock, partOf } from './spool.js';

export type { FileReport };

/** What the user has said that a variable is. */
export type TreatmentOf = (variable: string) => Treatment | undefined;

/** Decoding is this share of the progress; the rest is handing the readings on. */
const DECODING_SHARE = 0.4;
const MOST_REVISIONS = 4;

/** Files that are read to their end, reviewed, and then given out in order of time. */
export class FileSet {
  private pass: Pass;
  private readonly held: HeldReports;
  private loading: Promise<void> | undefined;
  /** By series, the numbers that stand for no reading; undefined if there are none. */
  private codes: (readonly number[] | undefined)[] | undefined;
  private emitted = 0;

  constructor(
    files: readonly InputFile[],
    private readonly settings: InputSettings,
    private readonly hooks: InputHooks,
  ) {
    this.held = new HeldReports(hooks);
    this.pass = new Pass(files, settings, this.held);
  }

  get catalog(): ReadingBatch['catalog'] {
    return this.pass.catalog;
  }

  get reports(): readonly FileReport[] {
    return this.pass.reports;
  }

  progress(): number | undefined {
    const { sorter, files, readBytes } = this.pass;
    if (this.emitted > 0) return DECODING_SHARE + ((1 - DECODING_SHARE) * this.emitted) / sorter.length;
    const totalBytes = files.reduce((sum, file) => sum + (file.size ?? Number.NaN), 0);
    return totalBytes > 0 ? DECODING_SHARE * Math.min(1, readBytes / totalBytes) : undefined;
  }

  async *batches(): AsyncGenerator<ReadingBatch> {
    try {
      await this.load();
      const { catalog, sorter, tally } = this.pass;
      const survey = new Survey(catalog.length);
      for (const stored of sorter.blocks()) {
        // Nothing here waits for input, so signals and requests need their turn.
        await setImmediate();
        if (this.hooks.signal?.aborted) return;
        const block = this.withoutCodes(stored);
        if (tally.overlaps > 0) survey.add(block);
        this.emitted += stored.series.length;
        if (block.series.length > 0) yield { catalog, ...block };
      }
      this.noticeRepeats(survey);
    } finally {
      this.pass.sorter.close();
    }
  }

  async suggest(treatmentOf?: TreatmentOf): Promise<Suggestion | undefined> {
    await this.load();
    const survey = new Survey(this.catalog.length, (series) => treatmentOf?.(this.catalog[series].variable));
    for (const block of this.pass.sorter.blocks()) {
      survey.add(block);
      if (survey.isSettled) break;
    }
    return survey.suggest();
  }

  private load(): Promise<void> {
    this.loading ??= this.loadAll()
      .catch((error) => {
        this.pass.sorter.close();
        throw error;
      })
      .finally(() => this.held.release());
    return this.loading;
  }

  private async loadAll(): Promise<void> {
    const reasons: string[] = [];
    for (;;) {
      const revision = await this.attempt();
      if (this.hooks.signal?.aborted) return;
      if (!revision || reasons.push(revision.reason) > MOST_REVISIONS) break;
      this.pass.sorter.close();
      this.held.startOver(reasons);
      this.pass = new Pass(revision.files, this.settings, this.held);
    }
    this.checkNames();
    if (!this.settings.missing && !this.settings.isLiteral) this.findCodes();
    for (const { file } of this.reports.filter(({ readings }) => readings === 0))
      this.pass.notice('It gave no reading.', file);
  }

  private async attempt(): Promise<Revision | undefined> {
    const { pass } = this;
    try {
      await pass.load();
    } catch (error) {
      const revision = error instanceof OtherDateOrder && reviewDates(pass);
      if (revision) return revision;
      throw error;
    }
    if (this.hooks.signal?.aborted) return undefined;
    if (pass.sorter.length === 0) throw nothingUsable(pass.files, this.held.firstProblem, this.settings);
    return this.settings.isLiteral ? undefined : review(pass);
  }

  private checkNames(): void {
    for (const what of ['station', 'variable'] as const) {
      const twins = twinsAmong(this.catalog.map((series) => series[what]));
      if (twins) this.pass.notice(`${quoteAll(twins)} are taken as two ${what}s. If they are one, spell them alike.`);
    }
    const found = new Set(this.catalog.map(({ variable }) => variable.toLowerCase()));
    const absent = this.settings.variables?.filter((name) => !found.has(name.toLowerCase())) ?? [];
    if (absent.length > 0) {
      throw new InputError(
        `--variables names ${quoteAll(absent)}, of which there is no reading. See what there is with curvestream inspect.`,
      );
    }
  }

  private findCodes(): void {
    const { sure, doubtful } = this.pass.tally.codesIn(this.catalog);
    const listed = (codes: Codes) =>
      [...codes]
        .slice(0, 20)
        .map(([variable, numbers]) => `${numbers.join(' and ')} in ${quote(variable)}`)
        .join(', ');
    if (sure.size > 0) {
      this.codes = this.catalog.map(({ variable }) => sure.get(variable));
      this.pass.notice(`Far from all other values, and read as missing: ${listed(sure)}. To choose, set --missing.`);
    }
    if (doubtful.size > 0) {
      const all = new Set([...sure.values(), ...doubtful.values()].flat());
      this.pass.notice(
        `Some values look like marks of no reading, and are kept: ${listed(doubtful)}. To drop them, set --missing=${[...all]}.`,
      );
    }
  }

  private withoutCodes(block: Block): Block {
    const { codes } = this;
    if (!codes) return block;
    const { series, timesMs, values } = block;
    const kept = emptyBlock(series.length);
    let length = 0;
    for (let i = 0; i < series.length; i++) {
      if (codes[series[i]]?.includes(values[i])) continue;
      kept.series[length] = series[i];
      kept.timesMs[length] = timesMs[i];
      kept.values[length++] = values[i];
    }
    return partOf(kept, 0, length);
  }

  private noticeRepeats({ repeats, readings }: Survey): void {
    if (repeats === 0) return;
    this.hooks.onNotice(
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
