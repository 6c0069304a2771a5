import { formatDuration } from '../../duration.js';
import type { ReadingBatch } from '../../readings/batch.js';
import { isoTime } from '../../readings/collect.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import { Survey } from '../../readings/survey.js';
import { type FileReport, FileSet } from './file-set.js';
import { resolveFiles } from './resolve.js';

const MOST_CAUSES = 50;

export interface VariableSummary {
  readonly variable: string;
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
  private readonly bySeries: VariableSummary[] = [];

  constructor(readonly catalog: ReadingBatch['catalog']) {}

  add({ series, values }: ReadingBatch): void {
    for (let i = 0; i < series.length; i++) {
      const summary = this.bySeries[series[i]] ?? this.start(series[i]);
      summary.readings++;
      summary.min = Math.min(summary.min, values[i]);
      summary.max = Math.max(summary.max, values[i]);
    }
  }

  private start(series: number): VariableSummary {
    const { variable } = this.catalog[series];
    const summary = this.byName.get(variable) ?? { variable, stations: 0, readings: 0, min: Infinity, max: -Infinity };
    this.byName.set(variable, summary);
    this.bySeries[series] = summary;
    summary.stations++;
    return summary;
  }
}

function missingShare({ intervalMs, firstMs, lastMs, readings, repeats }: Survey, seriesCount: number): number | null {
  if (intervalMs === undefined) return null;
  const expected = seriesCount * (Math.round((lastMs - firstMs) / intervalMs) + 1);
  return Number(Math.max(0, 1 - (readings - repeats) / expected).toFixed(4));
}

/** Reads `[VARIABLE=]FILE` arguments to their end, as a run would. */
export async function inspectFiles(inputs: readonly string[], given: Partial<InputSettings>): Promise<Inspection> {
  const settings = completeSettings(given);
  const notices: string[] = [];
  const onNotice = (message: string) => notices.push(message);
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
  const suggestion = await set.suggest();
  const { catalog } = set;
  const survey = new Survey(catalog.length);
  const tally = new VariableTally(catalog);
  for await (const batch of set.batches()) {
    survey.add(batch);
    tally.add(batch);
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
