import type { ReadingBatch } from '../../readings/batch.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import { type Suggestion, Survey } from '../../readings/survey.js';
import { resolveFiles } from './file.js';
import { type FileReport, FileSet } from './file-set.js';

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

/** What was understood of some files. */
export interface Inspection {
  readonly files: readonly FileReport[];
  readonly notices: readonly string[];
  readonly skipped: readonly Skipped[];
  readonly networks: readonly string[];
  readonly stations: readonly string[];
  readonly variables: readonly VariableSummary[];
  readonly survey: Survey;
  /** The share of sampling intervals in the time span without a reading, over all series. */
  readonly missing: number | undefined;
  readonly suggestion: Suggestion | undefined;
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

function missingShare(
  { intervalMs, firstMs, lastMs, readings, repeats }: Survey,
  seriesCount: number,
): number | undefined {
  if (intervalMs === undefined) return undefined;
  const expected = seriesCount * (Math.round((lastMs - firstMs) / intervalMs) + 1);
  return Math.max(0, 1 - (readings - repeats) / expected);
}

/** Reads `[VARIABLE=]FILE` arguments to their end, as a run would. */
export async function inspectFiles(inputs: readonly string[], given: Partial<InputSettings>): Promise<Inspection> {
  const settings = completeSettings(given);
  const notices: string[] = [];
  const skipped = new Map<string, Skipped>();
  const set = new FileSet(await resolveFiles(inputs, settings.namePattern), settings, {
    onNotice: (message) => notices.push(message),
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
  return {
    files: set.reports,
    notices,
    skipped: [...skipped.values()],
    networks: [...new Set(catalog.map(({ network }) => network))],
    stations: [...new Set(catalog.map(({ station }) => station))],
    variables: [...tally.byName.values()],
    survey,
    missing: missingShare(survey, catalog.length),
    suggestion,
  };
}
