import { evidenceOf } from './evidence.js';
import { inUnits, slotOf } from './expectation.js';
import { NETWORK } from './findings.js';
import type { Health } from './health.js';
import { type Case, standingOf } from './ledger.js';
import { DAY, stepsBetween, thinned } from './steps.js';
import type { Watch } from './watch.js';

/** One variable of an incident: a value for each step from `startMs` on, with NaN for none. */
export interface IncidentCurves {
  readonly variable: string;
  readonly startMs: number;
  readonly stepMs: number;
  readonly readings: Float64Array;
  readonly expected: Float64Array;
}

const BEFORE_ONSET = 3 * DAY;
const MOST_VARIABLES = 6;

/** A case's readings against what was expected, from some days before its onset until now, as far as they are remembered. */
export function curvesOf({ watches, stepMs, lastStep }: Health, known: Case): IncidentCurves[] {
  const { lead, variable: first, variables } = standingOf(known);
  return [...new Set([first, ...variables])].slice(0, MOST_VARIABLES).flatMap((variable) => {
    const watch = watches.get(variable);
    if (!watch) return [];
    const span = [Math.max(watch.history.first, lead.since - BEFORE_ONSET), lastStep + 1] as const;
    const { values, expected } =
      known.column === NETWORK
        ? meanOfNetwork(watch, span)
        : evidenceOf(watch.history, watch.judgedBy, known.column, span);
    return [{ variable, startMs: span[0] * stepMs, stepMs, readings: values, expected }];
  });
}

/** The mean reading against the mean profile of the same stations, or of all where most have no reading. */
function meanOfNetwork({ history, judgedBy: model }: Watch, [from, to]: readonly [number, number]) {
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const columns = thinned(history.width).filter((j) => !model || model.spread[j] > 0);
  const heardAt = (step: number) =>
    history.at(step)?.isOutage ? [] : columns.filter((j) => !Number.isNaN(history.soundValue(step, j)));
  const usualAt = (step: number, j: number) =>
    model ? inUnits(model.profile[slotOf(model.calendar, step) * model.width + j], model.shift[j]) : Number.NaN;
  const steps = stepsBetween(from, to).map((step) => ({ step, heard: heardAt(step) }));
  return {
    values: Float64Array.from(steps, ({ step, heard }) => mean(heard.map((j) => history.value(step, j)))),
    expected: Float64Array.from(steps, ({ step, heard }) =>
      mean((heard.length > 0 ? heard : columns).map((j) => usualAt(step, j))),
    ),
  };
}
