import { COUNT, cellOf, LAST, SUM, type Trace } from './marks.js';
import { areAboutBatteries, suggestsHousekeeping, suggestsLevel, suggestsTotal } from './names.js';
import type { Treatment } from './treatment.js';

const DAY_MS = 86_400_000;
const STATIONS_TRIED = 100;
/** A guess waits for this many bins and a day, unless a window is due or the variable is plainly a level. */
const USUAL_BINS = 24;
const MOST_BINS = 300;

export interface Trial {
  readonly variable: string;
  /** The network's other variables. */
  readonly others: readonly string[];
  readonly isAngular: boolean;
  readonly isPicked: boolean;
  /** With their bins, oldest first. */
  readonly traces: readonly (readonly [number, Trace])[];
  readonly binMs: number;
  readonly isWindowDue: boolean;
}

/** The first few stations' cells, in order of time. */
function seriesIn({ traces }: Trial): Float64Array[][] {
  const byStation = new Map<string, Float64Array[]>();
  for (const [, trace] of traces) {
    trace.stations.forEach((station, j) => {
      if (byStation.size < STATIONS_TRIED && !byStation.has(station)) byStation.set(station, []);
      byStation.get(station)?.push(cellOf(trace, j));
    });
  }
  return [...byStation.values()];
}

/** How the last values of successive bins differ. */
function stepsIn(series: readonly Float64Array[][]) {
  const steps = { all: 0, rises: 0, falls: 0, resets: 0, uneven: 0, switches: 0 };
  for (const cells of series) {
    for (let i = 1; i < cells.length; i++) {
      const [before, value] = [cells[i - 1][LAST], cells[i][LAST]];
      steps.all++;
      if (value > before) steps.rises++;
      else if (value < before) steps[value >= 0 && value <= before / 2 ? 'resets' : 'falls']++;
      if (i > 1 && Math.abs(value - 2 * before + cells[i - 2][LAST]) > 0.02 * Math.abs(value - before)) steps.uneven++;
      // A switch that reports only changes sends 1 and 0 by turns, so the count fixes the sum and the last value.
      const count = cells[i][COUNT];
      const isTurn =
        value === (count % 2 ? 1 - before : before) && cells[i][SUM] === (count + (1 - 2 * before) * (count % 2)) / 2;
      if (isTurn && (value === 0 || value === 1)) steps.switches++;
    }
  }
  return steps;
}

function fillsCircle(series: readonly Float64Array[][]): boolean {
  const means = series.flat().map((cell) => cell[SUM] / cell[COUNT]);
  const outside = means.filter((mean) => mean < -180 || mean > 360).length;
  // Lanes, sectors and radians stay small.
  return outside <= 0.02 * means.length && means.some((mean) => Math.abs(mean) > 36);
}

/** The treatment that name and values leave no doubt about, else `level`; undefined while more bins could tell. */
export function guess(trial: Trial): Treatment | undefined {
  const { variable, others, traces, binMs, isWindowDue } = trial;
  const bins = traces[traces.length - 1][0] - traces[0][0] + 1;
  const isLast = isWindowDue || bins >= MOST_BINS;
  const isOver = isLast || (bins >= USUAL_BINS && bins * binMs >= DAY_MS);
  if (suggestsHousekeeping(variable) && !trial.isPicked) {
    const measured = others.filter((other) => !suggestsHousekeeping(other));
    if (measured.length > 0 && !areAboutBatteries(variable, measured)) return 'ignore';
    if (measured.length === 0 && !isOver) return undefined;
  }
  const series = seriesIn(trial);
  if (trial.isAngular) return isOver ? (fillsCircle(series) ? 'angle' : 'level') : undefined;

  const { all, rises, falls, resets, uneven, switches } = stepsIn(series);
  const isNamed = suggestsTotal(variable);
  const isSwitch = switches > 0 && switches >= 0.9 * all;
  if (isSwitch) return all >= 24 && isOver ? 'held' : isLast ? 'level' : undefined;
  if (falls >= 3 && falls > 0.1 * (rises + falls)) return 'level';
  if (!isOver) return undefined;

  const onlyRises = falls <= 0.02 * rises && resets <= 0.15 * rises;
  if (isNamed && onlyRises && rises >= Math.max(6, 2 * series.length)) return 'counter';
  // Without a telling name it takes a day or three of uneven growth at several stations, which a mere trend does not have.
  const grows =
    onlyRises && rises >= 0.2 * all && uneven >= 0.5 * rises && series.length >= 3 && !suggestsLevel(variable);
  if (grows && rises >= USUAL_BINS && bins >= USUAL_BINS && bins * binMs >= (isLast ? 1 : 3) * DAY_MS) return 'counter';
  const mayYetTell = all === 0 || (isNamed ? falls + resets <= 0.15 * rises || rises === 0 : grows);
  return mayYetTell && !isLast ? undefined : 'level';
}
