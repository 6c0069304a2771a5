import { InputError } from '../../errors.js';
import { Ambiguity, type Conventions } from '../../readings/ambiguity.js';
import type { Problem, ReadingBatch } from '../../readings/batch.js';
import { BatchBuilder } from '../../readings/builder.js';
import { once } from '../../readings/notices.js';
import type { Understanding } from '../../readings/origin.js';
import { Tally } from '../../readings/review/tally.js';
import type { InputSettings } from '../../readings/settings.js';
import { type DateOrder, WrittenDates } from '../../readings/values/date-order.js';
import { decodeFile, decodeQuietly, type InputHooks } from './decode.js';
import type { InputFile } from './file.js';
import { Scanners } from './scanners.js';
import { TimeSorter } from './sort.js';
import { partOf } from './spool.js';

/** Files share one catalog, which is held in memory. */
const MOST_SERIES = 5_000_000;
const READINGS_COMPARED = 2 ** 19;

export interface FileReport extends Understanding {
  readonly file: string;
  readings: number;
  /** Lines that were unusable, wholly or in part. */
  problems: number;
}

/** One reading of some files to their end, with what it showed. */
export class Pass {
  readonly reports: FileReport[] = [];
  readonly sorter = new TimeSorter();
  readonly tally = new Tally();
  /** The dates whose order was guessed, by that order; and the order of each file. */
  readonly dates = { dmy: new WrittenDates(), mdy: new WrittenDates(), ymd: new WrittenDates() };
  readonly dateOrders: (DateOrder | undefined)[] = [];
  readonly notice: ReturnType<typeof once>;
  readonly signal: AbortSignal | undefined;
  readBytes = 0;
  private readonly builder = new BatchBuilder(Number.POSITIVE_INFINITY, true);
  private readonly scanners: Scanners;
  /** What each file that was searched has shown. */
  private readonly found = {
    dateOrder: new Map<InputFile, string | undefined>(),
    decimal: new Map<InputFile, string | undefined>(),
  };

  constructor(
    readonly files: readonly InputFile[],
    readonly settings: InputSettings,
    private readonly listener: InputHooks,
  ) {
    this.notice = once((message) => listener.onNotice(message));
    this.signal = listener.signal;
    this.scanners = new Scanners(settings.threads);
  }

  get catalog(): ReadingBatch['catalog'] {
    return this.builder.catalog;
  }

  async load(): Promise<void> {
    try {
      for (const file of this.files) if (!this.signal?.aborted) await this.loadFile(file);
    } finally {
      this.scanners.close();
    }
  }

  /** The share of the earliest readings that give their series a second value at one time; 0 if it is surely under `least`. */
  conflictShare(least: number): number {
    if (this.tally.overlaps < least * this.sorter.length) return 0;
    const lastMs = new Float64Array(this.catalog.length).fill(Number.NaN);
    const lastValues = new Float64Array(this.catalog.length);
    let [readings, conflicts] = [0, 0];
    for (const { series, timesMs, values } of this.sorter.blocks()) {
      for (let i = 0; i < series.length; i++) {
        if (timesMs[i] === lastMs[series[i]] && values[i] !== lastValues[series[i]]) conflicts++;
        lastMs[series[i]] = timesMs[i];
        lastValues[series[i]] = values[i];
      }
      readings += series.length;
      if (readings >= READINGS_COMPARED) break;
    }
    return conflicts / readings;
  }

  /** A value with two meanings stops the decoding. It starts over once the files have shown which is meant. */
  private async loadFile(file: InputFile): Promise<void> {
    const report: FileReport = { file: file.label, readings: 0, problems: 0 };
    this.reports.push(report);
    const { dateOrder, decimal } = { ...this.settings, ...file.settings };
    const conventions: Conventions = {
      dateOrder,
      decimal,
      needsOneOrder: dateOrder === undefined,
      dates: dateOrder ? undefined : this.dates,
    };
    for (;;) {
      const shown = { ...conventions };
      try {
        return await this.decode(file, shown, report);
      } catch (error) {
        if (!(error instanceof Ambiguity) || file.size === undefined) throw error;
        this.builder.take();
        const found = await this.search(file, error.convention);
        if (!found) throw error;
        Object.assign(conventions, { [error.convention]: found });
      } finally {
        this.dateOrders[this.reports.length - 1] = shown.dateOrder;
      }
    }
  }

  /** Passes over the readings and problems that `report` counts from an earlier attempt. */
  private async decode(file: InputFile, conventions: Conventions, report: FileReport): Promise<void> {
    const { settings, builder, notice, signal, scanners } = this;
    let readings = 0;
    let problems = 0;
    const onProblem = (problem: Problem) => {
      if (++problems <= report.problems) return;
      report.problems++;
      this.listener.onProblem(problem);
    };
    const onRead = (bytes: number) => {
      this.readBytes += bytes;
    };
    const decoding = { settings, builder, conventions, notice, onProblem, onRead, signal, scanners, isReviewed: true };
    for await (const batch of decodeFile(file, { ...decoding, understanding: report, isLive: false })) {
      const { length } = batch.series;
      const fresh = partOf(batch, Math.min(length, report.readings - readings), length);
      this.sorter.add(fresh);
      this.tally.add({ catalog: batch.catalog, ...fresh });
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
    const { settings, notice, signal } = this;
    const { dateOrder, decimal } = { ...settings, ...file.settings };
    const conventions: Conventions = { dateOrder, decimal, isSearching: true };
    for await (const _ of decodeQuietly(file, settings, { conventions, notice, signal, isReviewed: true })) {
      if (conventions[convention]) break;
    }
    return conventions[convention];
  }
}
