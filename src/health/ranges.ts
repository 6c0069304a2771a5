import type { History } from './history.js';
import { DAY } from './steps.js';

/** Readings that a station needs before anything is expected of it. */
const FEWEST_READINGS = DAY;

/** More than an inverter rests in a winter's nights. */
const MOSTLY = 0.8;

/** Per column: the range outside which a reading is wild, and the mean within it. */
export interface Ranges {
  readonly low: Float32Array;
  readonly high: Float32Array;
  readonly mean: Float32Array;
  readonly swing: Float32Array;
  readonly shift: Float32Array;
  readonly isRare: boolean;
}

export function rangesOf(history: History, steps: readonly number[], width: number): Ranges {
  const [mean, swing] = [0, 0].map(() => new Float32Array(width));
  const [low, high, least] = [-Infinity, Infinity, Infinity].map((value) => new Float32Array(width).fill(value));
  // Each round leaves out what the one before shows to be wild.
  for (let round = 0; round < 2; round++) {
    const [counts, sums, squares] = [0, 0, 0].map(() => new Float64Array(width));
    least.fill(Infinity);
    const moments = { counts, sums, squares, least };
    for (const step of steps) accumulate(moments, history.soundRow(step), { low, high, mean });
    for (let j = 0; j < width; j++) {
      const variance = squares[j] / counts[j] - (sums[j] / counts[j]) ** 2;
      // A station that nearly always rests has nothing but its wild readings to go by.
      if (round > 0 && !(variance > 0)) continue;
      mean[j] = counts[j] >= FEWEST_READINGS ? mean[j] + sums[j] / counts[j] : Number.NaN;
      swing[j] = Math.sqrt(Math.max(0, variance));
      low[j] = mean[j] - 6 * swing[j];
      high[j] = mean[j] + 6 * swing[j];
    }
  }
  const heard = least.filter(Number.isFinite);
  const isAmount = heard.filter((value) => value < 0).length <= heard.length / 10;
  const share = isAmount ? shiftOf(history, steps, mean, swing) : Number.NaN;
  const shift = mean.map((level) => (level > 0 ? share * level : Number.NaN));
  return { low, high, mean, swing, shift, isRare: restShareOf(history, steps, width) > MOSTLY };
}

/** The share of a few stations' readings that are zero. */
function restShareOf(history: History, steps: readonly number[], width: number): number {
  let [zeros, readings] = [0, 0];
  for (let j = 0; j < width; j += Math.ceil(width / 16)) {
    for (const step of steps) {
      const value = history.soundValue(step, j);
      if (value === 0) zeros++;
      if (!Number.isNaN(value)) readings++;
    }
  }
  return zeros / readings;
}

type Moments = Record<'counts' | 'sums' | 'squares', Float64Array> & { least: Float32Array };

function accumulate(
  { counts, sums, squares, least }: Moments,
  row: Float32Array,
  { low, high, mean }: Pick<Ranges, 'low' | 'high' | 'mean'>,
): void {
  for (let j = 0; j < row.length; j++) {
    if (!(row[j] >= low[j] && row[j] <= high[j])) continue;
    const distance = row[j] - mean[j];
    counts[j]++;
    sums[j] += distance;
    squares[j] += distance * distance;
    if (row[j] < least[j]) least[j] = row[j];
  }
}

/**
 * Counts, loads and concentrations are rougher when they are high. This is the `s` for which their variance goes as
 * `reading + s * mean`, from a few stations' low and high readings; NaN if it hardly grows.
 */
function shiftOf(history: History, steps: readonly number[], mean: Float32Array, swing: Float32Array): number {
  const [low, high] = [0, 0].map(() => ({ count: 0, level: 0, roughness: 0 }));
  for (let j = 0; j < mean.length; j += Math.ceil(mean.length / 16)) {
    for (const step of steps) {
      const before = history.soundValue(step - 1, j);
      const now = history.soundValue(step, j);
      const after = history.soundValue(step + 1, j);
      const level = (before + now + after) / 3 / mean[j];
      if (!(Math.abs(level - 1) * mean[j] < 6 * swing[j])) continue;
      const side = level < 1 ? low : high;
      side.count++;
      side.level += level;
      side.roughness += Math.abs(before - 2 * now + after) / swing[j];
    }
  }
  const growth = (high.roughness / high.count / (low.roughness / low.count)) ** 2;
  if (!(growth > 1.2)) return Number.NaN;
  return Math.max(0.05, (high.level / high.count - (growth * low.level) / low.count) / (growth - 1));
}
