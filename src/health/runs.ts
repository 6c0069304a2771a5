import { DAY, WEEK } from './steps.js';

/** No gap and no run of one value is a fault before it is this many steps long. */
export const SHORTEST_RUN = 4;
/** How rarely chance may make a gap that is called silence. */
const CHANCE = 1e-7;

/** The second longest: what happened only once may itself have been a fault. */
const usualOf = (lengths: number[]) => lengths.sort((a, b) => b - a)[1] ?? 0;

/**
 * The length at which a gap is unusual, given the steps `[from, to)` before it. `isHeard` is undefined for a step that
 * does not count. Infinite while there are too few to tell.
 */
export function unusualGap(from: number, to: number, isHeard: (step: number) => boolean | undefined): number {
  const gaps: number[] = [];
  let [readings, steps, gap] = [0, 0, 0];
  for (let step = from; step < to; step++) {
    const heard = isHeard(step);
    if (heard === undefined || !(heard || readings > 0)) continue;
    steps++;
    if (heard) readings++;
    if (heard && gap > 0) gaps.push(gap);
    gap = heard ? 0 : gap + 1;
  }
  if (steps < DAY || readings < 3) return Infinity;
  const usual = usualOf(gaps);
  // Where readings are lost at random, about as many gaps begin as go on.
  const byChance = Math.log(CHANCE) / Math.log(gaps.length / (readings + 1));
  return Math.ceil(Math.max(SHORTEST_RUN, 2 * usual + 1, Math.min(byChance, 5 * usual + SHORTEST_RUN)));
}

/** Whether the steps `[from, to]` were as `isSo` a week earlier too, or a day earlier, between times when they were not. */
export function isRoutine(from: number, to: number, isSo: (step: number) => boolean | undefined): boolean {
  const steps = Array.from({ length: to - from + 1 }, (_, i) => from + i);
  return [DAY, WEEK].some(
    (period) =>
      steps.length < period &&
      [2, 3].some((early) => isSo(from - period - early) === false) &&
      steps.filter((step) => !isSo(step - period)).length < SHORTEST_RUN - 1,
  );
}

/** How rarely chance may make a run that is called stuck. Runs come in spells, so it does so more often. */
const REPEAT_CHANCE = 1e-6;
/** Earlier readings, nearest in value, that show how much the station moves at that level. */
const NEAREST = 48;

/** How the readings before a run of `value` bear on it. */
export interface Repeats {
  /** The length at which the run is unusual. */
  readonly unusual: number;
  /** Whether it is the station's lowest or highest value and has lasted before, as an inverter's zero does. */
  readonly isRest: boolean;
  /** The least difference between two readings. */
  readonly grain: number;
}

export function usualRepeats(before: Float64Array, value: number): Repeats {
  const readings = before.filter((reading) => !Number.isNaN(reading));
  if (readings.length < DAY) return { unusual: Infinity, isRest: false, grain: 0 };
  const sorted = readings.toSorted();
  const isEnd = (reading: number) => reading === sorted[0] || reading === sorted.at(-1);
  const runs: number[] = [];
  for (let t = 1, length = 1; t <= readings.length; t++, length++) {
    if (readings[t] === readings[t - 1]) continue;
    // Resting at one end of its range says nothing about how long a station stays at any other value.
    if (length > 1 && (isEnd(value) ? readings[t - 1] === value : !isEnd(readings[t - 1]))) runs.push(length);
    length = 0;
  }
  const isRest = isEnd(value) && runs.length > 0;

  // A sensor that reads in coarse steps repeats itself by chance, most of all at levels where it moves little.
  let grain = Infinity;
  for (let t = 1; t < sorted.length; t++)
    if (sorted[t] > sorted[t - 1]) grain = Math.min(grain, sorted[t] - sorted[t - 1]);
  const distances = readings.map((reading) =>
    isEnd(reading) && reading !== value ? Infinity : Math.abs(reading - value),
  );
  const reach = distances.toSorted()[Math.min(NEAREST, readings.length >> 2)];
  let [near, same, close] = [1, 0, 0];
  for (let t = 0; t + 1 < readings.length; t++) {
    if (distances[t] > reach) continue;
    near++;
    if (readings[t + 1] === readings[t]) same++;
    if (Math.abs(readings[t + 1] - readings[t]) < 1.5 * grain) close++;
  }
  const byChance = isRest ? 0 : Math.log(REPEAT_CHANCE) / Math.log(Math.max(same, close / 3) / near);
  return { unusual: Math.ceil(Math.max(SHORTEST_RUN, 1.5 * usualOf(runs) + 1, byChance)), isRest, grain };
}
