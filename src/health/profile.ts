import { runKernel, zeroRows } from '../math/simd.js';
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
  const { low, high, mean, shift } = ranges;
  const { calendar, weather } = calendarOf(steps, levelsOf(history, steps, ranges), stepMs);
  const [width, { hours }] = [mean.length, calendar];
  const level = mean.map((value, j) => evened(value, shift[j]));
  const slots = steps.map((step) => slotOf(calendar, step));
  const [sums, weathers, counts] = zeroRows(3, 2 * hours * width);
  // Stations have gaps at different times, so each has seen other weather. That must not pass for its own rhythm.
  const [products, squares] = zeroRows(2, width);
  for (const slot of new Set(slots)) {
    const times = [...slots.keys()].filter((t) => slots[t] === slot);
    const ofSlot = [sums, weathers, counts].map((all) => all.subarray(slot * width, (slot + 1) * width));
    runKernel('tallySlot', {
      counts: [times.length],
      constants: [times.map((t) => weather[t] || 0)],
      inputs: [times.map((t) => history.soundRow(steps[t])), [low, high, shift, level], [products, squares]],
      outputs: [ofSlot, [products, squares]],
    });
    yield;
  }
  const exposure = products.map((product, j) => (squares[j] > 1e-3 ? product / squares[j] : 0));
  for (let working = 0, resting = hours * width; working < hours * width; working++, resting++) {
    const j = working % width;
    const onWorkdays = sums[working] - exposure[j] * weathers[working];
    const atWeekends = sums[resting] - exposure[j] * weathers[resting];
    const ofHour = (onWorkdays + atWeekends) / (counts[working] + counts[resting] + LEAN_TO_STATION);
    sums[working] = level[j] + (onWorkdays + LEAN_TO_HOUR * ofHour) / (counts[working] + LEAN_TO_HOUR);
    sums[resting] = level[j] + (atWeekends + LEAN_TO_HOUR * ofHour) / (counts[resting] + LEAN_TO_HOUR);
  }
  return { calendar, profile: sums };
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
