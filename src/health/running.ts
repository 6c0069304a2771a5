import { DAY } from './steps.js';

/* A column's running values lie side by side in one array: first one for each test, and then what those are made from. */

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
const DAY_RATE = 1 / 12;
const WEEK_RATE = 1 / 60;
const LAG_RATE = 1 / 48;
const JUMP_RATE = 1 / 24;
const USUAL_RATE = 1 / (14 * DAY);

export function clip(value: number, most: number): number {
  if (value > most) return most;
  if (value < -most) return -most;
  return value;
}

/** Takes one step into the values that start at `at`. `expected` is evened; `residual` is NaN for no reading. */
export function advance(running: Float32Array, at: number, residual: number, expected: number): void {
  const last = running[at + LAST_RESIDUAL];
  const slope = expected - running[at + EARLIER_EXPECTED];
  running[at + EARLIER_EXPECTED] = running[at + LAST_EXPECTED];
  running[at + LAST_EXPECTED] = expected;
  running[at + LAST_RESIDUAL] = residual;
  running[at + BURST] = 0;
  if (Number.isNaN(residual)) return;
  const reach = running[at + REACH];
  const clipped = clip(residual, reach);
  const dayMean = towards(running, at + DAY_MEAN, clipped, DAY_RATE);
  towards(running, at + WEEK_MEAN, clipped, WEEK_RATE);
  if (Number.isNaN(last)) return;
  const jump = Math.abs(residual - last);
  // The smaller of two like-signed numbers, and else 0, without a branch that chance would decide.
  const excess = Math.abs(residual + last) - jump;
  running[at + BURST] = (excess + Math.abs(excess)) / 4;

  const young = 1 / ++running[at + JUMPS];
  const kept = clip(jump, 2 * reach);
  const lately = towards(running, at + JUMP, kept, Math.max(young, JUMP_RATE));
  const usual = towards(running, at + USUAL_JUMP, kept, Math.max(young, USUAL_RATE));
  running[at + ROUGHNESS] = lately / (usual + 0.05) - 1;

  if (!(Math.abs(slope) > 0)) return;
  const usualSlope = towards(running, at + SLOPE, Math.abs(slope), Math.max(young, LAG_RATE));
  towards(running, at + LAG, clip(last - dayMean, reach) * clip(slope / usualSlope, 2.5), LAG_RATE);
}

/** Moves a running mean by `rate` of its way to `value`, and returns it. */
function towards(running: Float32Array, at: number, value: number, rate: number): number {
  const mean = running[at] + rate * (value - running[at]);
  running[at] = mean;
  return mean;
}

/** Starts the tests afresh, but keeps what is known of the station's usual roughness, unless `usualJump` is 0. */
export function restart(running: Float32Array, at: number, usualJump = running[at + USUAL_JUMP]): void {
  running.fill(0, at, at + LAST_RESIDUAL).fill(Number.NaN, at + LAST_RESIDUAL, at + SLOPE);
  running[at + USUAL_JUMP] = usualJump;
  running[at + JUMP] = usualJump;
  if (usualJump === 0) running[at + JUMPS] = 0;
}
