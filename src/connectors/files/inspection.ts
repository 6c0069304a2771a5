import { formatDuration } from '../../duration.js';
import type { ReadingBatch, Series } from '../../readings/batch.js';
import { isoTime } from '../../readings/collect.js';
import { inOneUnit } from '../../readings/in-one-unit.js';
import { once } from '../../readings/notices.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import { Survey } from '../../readings/survey.js';
import { unitInName } from '../../readings/values/units.js';
import { windowSpecOf } from '../../windows/settings.js';
import { Rehearsal } from '../../windows/treatments/rehearsal.js';
import { givenTreatment, type Treating, type Treatment } from '../../windows/treatments/treatment.js';
import { type FileReport, FileSet } from './file-set.js';
import { resolveFiles } from './resolve.js';

const MOST_CAUSES = 50;

export interface VariableSummary {
  readonly variable: string;
  /** As the readings or the heading state it. */
  readonly unit: string | null;
  /** What a run with the suggested window takes its readings for. */
  treatment: Treatment;
  stations: number;
  readings: number;
  min: number;
  max: number;
}

/** Lines that were skipped, wholly or in part, for one kind of cause. The first of them stands for all. */
export interface Skipped {
  readonly origin: string;
  readonly cause: string;
  lines: number;
}

/** What was understood of some files, as `inspect` prints it. */
export interface Inspection {
  readonly type: 'inspection';
  readonly files: readonly FileReport[];
  readonly networks: readonly string[];
  readonly stations: readonly string[];
  readonly variables: readonly VariableSummary[];
  readonly readings: number;
  /** Readings with the station, variable and time of another. */
  readonly repeats: number;
  readonly first: string;
  readonly last: string;
  /** The usual time between two readings of a series. This and the next two are null if no series has two times. */
  readonly interval: string | null;
  /** The share of intervals in the time span without a reading, over all series. */
  readonly missing: number | null;
  readonly suggested: { readonly window: string; readonly hop: string; readonly bin: string } | null;
  readonly skipped: readonly Skipped[];
  /** The guesses that were made, each with the flag that overrides it. */
  readonly notices: readonly string[];
}

class VariableTally {
  readonly byName = new Map<string, VariableSummary>();
  /** The distinct series, which a change of unit does not add to. */
  readonly series = new Map<string, Series>();
  private readonly bySeries: VariableSummary[] = [];

  add({ catalog, series, values }: ReadingBatch): void {
    for (let i = 0; i < series.length; i++) {
      const summary = this.bySeries[series[i]] ?? this.start(series[i], catalog[series[i]]);
      summary.readings++;
      summary.min = Math.min(summary.min, values[i]);
      summary.max = Math.max(summary.max, values[i]);
    }
  }

  private start(index: number, series: Series): VariableSummary {
    const { network, station, variable, unit = unitInName(variable) } = series;
    const summary = this.byName.get(variable) ?? {
      variable,
      unit: unit ?? null,
      treatment: 'level',
      stations: 0,
      readings: 0,
      min: Infinity,
      max: -Infinity,
    };
    const key = JSON.stringify([network, station, variable]);
    if (!this.series.has(key)) summary.stations++;
    this.series.set(key, series);
    this.byName.set(variable, summary);
    this.bySeries[index] = summary;
    return summary;
  }
}

function missingShare({ intervalMs, firstMs, lastMs, readings, repeats }: Survey, seriesCount: number): number | null {
  if (intervalMs === undefined) return null;
  const expected = seriesCount * (Math.round((lastMs - firstMs) / intervalMs) + 1);
  return Number(Math.max(0, 1 - (readings - repeats) / expected).toFixed(4));
}

/** Reads `[VARIABLE=]FILE` arguments to their end, as a run would. */
export async function inspectFiles(
  inputs: readonly string[],
  given: Partial<InputSettings> & Treating,
): Promise<Inspection> {
  const settings = completeSettings(given);
  const notices: string[] = [];
  const onNotice = (message: string) => void notices.push(message);
  const skipped = new Map<string, Skipped>();
  const set = new FileSet(await resolveFiles(inputs, settings, onNotice), settings, {
    onNotice,
    onProblem({ origin, cause }) {
      const gist = cause.replace(/JSON: .*|".*"|\d+/g, '');
      const kind = skipped.has(gist) || skipped.size < MOST_CAUSES ? gist : '';
      const entry = skipped.get(kind) ?? { origin, cause: kind === '' ? 'Other causes.' : cause, lines: 0 };
      skipped.set(kind, entry);
      entry.lines++;
    },
  });
  const tellOnce = once(onNotice);
  const tell = (message: string) => tellOnce(message);
  const treatmentOf = (variable: string) => givenTreatment(variable, given);
  const suggestion = await set.suggest(treatmentOf);
  const { catalog } = set;
  const survey = new Survey(catalog.length);
  const tally = new VariableTally();
  const rehearsal = new Rehearsal(
    windowSpecOf({ ...settings, treat: given.treat, maxHold: given.maxHold }, suggestion),
    tell,
  );
  for await (const batch of inOneUnit(set.batches(), tell)) {
    survey.add(batch);
    tally.add(batch);
    rehearsal.add(batch);
  }
  rehearsal.finish();
  for (const series of tally.series.values()) {
    const [summary, treatment] = [tally.byName.get(series.variable), rehearsal.treatmentOf(series)];
    if (summary && treatment && treatment !== 'level') summary.treatment = treatment;
  }
  const { readings, repeats, firstMs, lastMs, intervalMs } = survey;
  return {
    type: 'inspection',
    files: set.reports,
    networks: [...new Set(catalog.map(({ network }) => network))],
    stations: [...new Set(catalog.map(({ station }) => station))],
    variables: [...tally.byName.values()],
    readings,
    repeats,
    first: isoTime(firstMs),
    last: isoTime(lastMs),
    interval: intervalMs === undefined ? null : formatDuration(intervalMs),
    missing: missingShare(survey, catalog.length),
    suggested: suggestion
      ? {
          window: formatDuration(suggestion.windowMs),
          hop: formatDuration(suggestion.hopMs),
          bin: formatDuration(suggestion.binMs),
        }
      : null,
    skipped: [...skipped.values()],
    notices,
  };
}
