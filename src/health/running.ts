import { runKernel } from '../math/simd.js';
import { DAY } from './steps.js';

/** A row for each test, and then rows for what those are made from. */
export type Running = readonly Float32Array[];

/** The size of the smaller of two residuals in a row, if they have the same sign. */
export const BURST = 0;
/** The mean residual of about the last day, and of about the last week. */
export const DAY_MEAN = 1;
export const WEEK_MEAN = 2;
/** How far the residuals follow the slope of the expected curve, as they do when a clock is wrong. */
export const LAG = 3;
/** The mean jump between residuals over its usual size, less 1. */
export const ROUGHNESS = 4;
const LAST_RESIDUAL = 5;
const LAST_EXPECTED = 6;
const EARLIER_EXPECTED = 7;
const SLOPE = 8;
export const JUMP = 9;
export const USUAL_JUMP = 10;
const JUMPS = 11;
/** In errors. A residual counts as at most this, so that one wild reading cannot carry a mean. */
export const REACH = 12;
export const RUNNING = 13;

export const LEAST_REACH = 4;
/** By row, the share of its way to a new value that a running mean goes. */
const RATES = Object.assign(new Float64Array(RUNNING), {
  [DAY_MEAN]: 1 / 12,
  [WEEK_MEAN]: 1 / 60,
  [LAG]: 1 / 48,
  [SLOPE]: 1 / 48,
  [JUMP]: 1 / 24,
  [USUAL_JUMP]: 1 / (14 * DAY),
});

export function clip(value: number, most: number): number {
  if (value > most) return most;
  if (value < -most) return -most;
  return value;
}

/** Takes one step into column `j`. `expected` is evened; `residual` is NaN for no reading. */
export function advance(running: Running, j: number, residual: number, expected: number): void {
  const last = running[LAST_RESIDUAL][j];
  const slope = expected - running[EARLIER_EXPECTED][j];
  running[EARLIER_EXPECTED][j] = running[LAST_EXPECTED][j];
  running[LAST_EXPECTED][j] = expected;
  running[LAST_RESIDUAL][j] = residual;
  running[BURST][j] = 0;
  if (Number.isNaN(residual)) return;
  const reach = running[REACH][j];
  const clipped = clip(residual, reach);
  const dayMean = towards(running, DAY_MEAN, j, clipped);
  towards(running, WEEK_MEAN, j, clipped);
  if (Number.isNaN(last)) return;
  if (residual * last > 0) running[BURST][j] = Math.min(Math.abs(residual), Math.abs(last));

  const young = 1 / ++running[JUMPS][j];
  const jump = clip(Math.abs(residual - last), 2 * reach);
  const lately = towards(running, JUMP, j, jump, young);
  running[ROUGHNESS][j] = lately / (towards(running, USUAL_JUMP, j, jump, young) + 0.05) - 1;

  if (!(Math.abs(slope) > 0)) return;
  const usualSlope = towards(running, SLOPE, j, Math.abs(slope), young);
  towards(running, LAG, j, clip(last - dayMean, reach) * clip(slope / usualSlope, 2.5));
}

/** Moves a running mean towards `value`, and returns it. */
function towards(running: Running, row: number, j: number, value: number, leastRate = 0): number {
  const mean = running[row][j] + Math.max(RATES[row], leastRate) * (value - running[row][j]);
  running[row][j] = mean;
  return mean;
}

/** {@link advance} for every column. Writes 1 to `overLimit` where there is a residual and a test is beyond its limit. */
export function advanceAll(
  running: Running,
  step: readonly [residuals: Float32Array, expected: Float32Array],
  limits: readonly Float32Array[],
  overLimit: Float32Array,
): void {
  const outputs = [running.slice(0, REACH), [overLimit]];
  runKernel('advanceAll', { counts: [], constants: [RATES], inputs: [step, running, limits], outputs });
}

/** Starts the tests afresh, but keeps what is known of the station's usual roughness, unless `usualJump` is 0. */
export function restart(running: Running, j: number, usualJump = running[USUAL_JUMP][j]): void {
  for (let row = 0; row < SLOPE; row++) running[row][j] = row < LAST_RESIDUAL ? 0 : Number.NaN;
  running[USUAL_JUMP][j] = usualJump;
  running[JUMP][j] = usualJump;
  if (usualJump === 0) running[JUMPS][j] = 0;
}
