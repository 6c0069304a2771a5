import { type Calendar, evened, slotOf } from './expectation.js';
import type { History } from './history.js';
import type { Ranges } from './ranges.js';
import { HOUR_MS } from './steps.js';

/** Stations whose mean stands for the network. */
const SPOKESMEN = 32;
/** From Thursday 00:00 UTC: Saturday in each quarter of the globe, and Friday. */
const WEEKEND_HOURS = [48, 42, 54, 36, 60, 30, 24, 18];
/** A slot's mean leans towards that of its hour, and that towards the station's, as if by this many readings. */
const [LEAN_TO_HOUR, LEAN_TO_STATION] = [1, 0.5];

/** Each column's mean evened reading in each slot of the week, as slots x columns. It yields to let others run. */
export function* profileOf(history: History, steps: readonly number[], ranges: Ranges, stepMs: number) {
  const { mean, shift } = ranges;
  const { calendar, weather } = calendarOf(steps, levelsOf(history, steps, ranges), stepMs);
  const [width, { hours }] = [mean.length, calendar];
  const row = new Float32Array(width);
  const level = mean.map((value, j) => evened(value, shift[j]));
  const [sums, weathers, counts] = [0, 0, 0].map(() => new Float32Array(2 * hours * width));
  const [products, squares] = [0, 0].map(() => new Float64Array(width));
  const totals = { sums, weathers, counts, products, squares };
  for (const [t, step] of steps.entries()) {
    history.soundRow(step, row);
    accumulate(totals, row, slotOf(calendar, step) * width, weather[t] || 0, level, ranges);
    yield;
  }
  // Stations have gaps at different times, so each has seen other weather. That must not pass for its own rhythm.
  for (let at = 0; at < sums.length; at++) {
    if (counts[at] === 0) continue;
    products[at % width] -= (sums[at] * weathers[at]) / counts[at];
    squares[at % width] -= weathers[at] ** 2 / counts[at];
  }
  const exposure = products.map((product, j) => (squares[j] > 1e-3 ? product / squares[j] : 0));
  for (let working = 0, resting = hours * width; working < hours * width; working++, resting++) {
    const j = working % width;
    const [onWorkdays, atWeekends] = [
      sums[working] - exposure[j] * weathers[working],
      sums[resting] - exposure[j] * weathers[resting],
    ];
    const ofHour = (onWorkdays + atWeekends) / (counts[working] + counts[resting] + LEAN_TO_STATION);
    sums[working] = level[j] + (onWorkdays + LEAN_TO_HOUR * ofHour) / (counts[working] + LEAN_TO_HOUR);
    sums[resting] = level[j] + (atWeekends + LEAN_TO_HOUR * ofHour) / (counts[resting] + LEAN_TO_HOUR);
  }
  return { calendar, profile: sums };
}

/** Per slot and column, sums of the readings, of the weather, and of ones; per column, of products with the weather. */
interface Totals {
  readonly sums: Float32Array;
  readonly weathers: Float32Array;
  readonly counts: Float32Array;
  readonly products: Float64Array;
  readonly squares: Float64Array;
}

function accumulate(
  totals: Totals,
  row: Float32Array,
  first: number,
  weather: number,
  level: Float32Array,
  { low, high, shift }: Ranges,
): void {
  const { sums, weathers, counts, products, squares } = totals;
  for (let j = 0, at = first; j < row.length; j++, at++) {
    if (!(row[j] >= low[j] && row[j] <= high[j])) continue;
    const value = evened(row[j], shift[j]) - level[j];
    sums[at] += value;
    weathers[at] += weather;
    counts[at]++;
    products[j] += value * weather;
    squares[j] += weather * weather;
  }
}

/** Per step, the mean standardized reading of a few stations. */
function levelsOf(history: History, steps: readonly number[], { low, high, mean, swing }: Ranges): Float64Array {
  const stride = Math.ceil(mean.length / SPOKESMEN);
  return Float64Array.from(steps, (step) => {
    let sum = 0;
    let count = 0;
    for (let j = 0; j < mean.length; j += stride) {
      const value = history.soundValue(step, j);
      if (!(value >= low[j] && value <= high[j] && swing[j] > 0)) continue;
      sum += (value - mean[j]) / swing[j];
      count++;
    }
    return sum / count;
  });
}

/**
 * Weekends begin at another hour of UTC in each time zone, so the calendar is the one that best explains the network's
 * levels. What it leaves of them is called the weather.
 */
function calendarOf(steps: readonly number[], levels: Float64Array, stepMs: number) {
  const hours = stepMs >= HOUR_MS / 4 && stepMs < 24 * HOUR_MS ? 24 : 1;
  const fitOf = (calendar: Calendar) => {
    const slots = steps.map((step) => slotOf(calendar, step));
    const [sums, counts] = [0, 0].map(() => new Float64Array(2 * hours));
    for (let t = 0; t < levels.length; t++) {
      if (Number.isNaN(levels[t])) continue;
      sums[slots[t]] += levels[t];
      counts[slots[t]]++;
    }
    const weather = levels.map((level, t) => level - sums[slots[t]] / counts[slots[t]]);
    return { calendar, weather, misfit: weather.reduce((sum, value) => sum + (value * value || 0), 0) };
  };
  const tried = steps.length * stepMs < 168 * HOUR_MS ? WEEKEND_HOURS.slice(0, 1) : WEEKEND_HOURS;
  return tried
    .map((weekendHour) => fitOf({ stepMs, hours, weekendHour }))
    .reduce((best, other) => (other.misfit < 0.9 * best.misfit ? other : best));
}
