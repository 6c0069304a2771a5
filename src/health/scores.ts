import { median } from '../math/median.js';
import { zeroRows } from '../math/simd.js';
import type { Evidence } from './evidence.js';
import {
  advance,
  advanceAll,
  BURST,
  DAY_MEAN,
  LEAST_REACH,
  REACH,
  ROUGHNESS,
  RUNNING,
  type Running,
  restart,
  USUAL_JUMP,
  WEEK_MEAN,
} from './running.js';
import { DAY, placesOf, thinned, widened } from './steps.js';

/**
 * The running statistics of a station's residuals. Each is judged against its own spread on the station's earlier days,
 * when the model had not seen them either. However steady the station, a limit is at least `floor` errors, and
 * `slight` times the swing of its readings.
 */
export const TESTS = [
  { name: 'burst', spreads: 8, floor: 7, slight: 1 },
  { name: 'day', spreads: 5.8, floor: 1.5, slight: 0.3 },
  { name: 'week', spreads: 4.8, floor: 0.8, slight: 0.15 },
  { name: 'lag', spreads: 3.5, floor: 0.5, slight: 0 },
  { name: 'roughness', spreads: 3.7, floor: 0.9, slight: 0 },
] as const;
export type Test = (typeof TESTS)[number]['name'];
const COUNT = TESTS.length;

export interface ScoresState {
  running: Running;
  /** Per column: a sum of squares for each test, and their count. They settle in turn, so that a fault cannot excuse itself. */
  fresh: Float32Array;
  waiting: Float32Array;
  settled: Float32Array;
  /** A row for each test. Infinite while there is too little history. */
  limits: readonly Float32Array[];
}

const SUMS = COUNT + 1;
/** Steps between two samples of the running values, and between two settlings. */
export const SAMPLE_EVERY = 4;
export const SETTLE_EVERY = 2 * DAY;
/** In limits. A sample counts as at most this, or a slow drift would widen its limit as fast as it grew. */
const SAMPLE_REACH = 0.5;
const KEPT = 1 - SETTLE_EVERY / (28 * DAY);
/** The network's usual spread counts as this many samples of a station's own. */
const BORROWED = (7 * DAY) / SAMPLE_EVERY;
/** A spread from this many samples is doubled, since it may have met only calm days. */
const DOUBT = (5 * DAY) / SAMPLE_EVERY;
const FEWEST_SAMPLES = (3 * DAY) / SAMPLE_EVERY;

/** The tests of all columns of one variable. */
export class Scores {
  readonly state: ScoresState;
  #overLimit = new Float32Array();

  /** `bar` scales every limit. */
  constructor(
    readonly bar: number,
    state?: ScoresState,
  ) {
    const none = new Float32Array();
    const [running, limits] = [zeroRows(RUNNING, 0), zeroRows(COUNT, 0)];
    this.state = structuredClone(state) ?? { running, fresh: none, waiting: none, settled: none, limits };
  }

  widen(width: number): void {
    const { state } = this;
    const before = state.limits[0].length;
    if (width <= before) return;
    for (const key of ['running', 'limits'] as const) state[key] = state[key].map((row) => widened(row, width));
    for (const key of ['fresh', 'waiting', 'settled'] as const) state[key] = widened(state[key], width * SUMS);
    for (let j = before; j < width; j++) this.forget(j);
  }

  forget(j: number): void {
    const { running, limits, fresh, waiting, settled } = this.state;
    for (const row of running) row[j] = 0;
    restart(running, j);
    for (const sums of [fresh, waiting, settled]) sums.fill(0, j * SUMS, (j + 1) * SUMS);
    running[REACH][j] = LEAST_REACH;
    for (const row of limits) row[j] = Infinity;
  }

  isCalibrated(j: number): boolean {
    return this.state.limits[WEEK_MEAN][j] < Infinity;
  }

  /** A test's value over its limit. Being smoother than usual is no fault. */
  score(j: number, test: number, running = this.state.running, at = j): number {
    const value = running[test][at];
    return (test === ROUGHNESS ? value : Math.abs(value)) / this.state.limits[test][j];
  }

  /** The test with the highest score, where each is divided by its entry of `bars`. */
  worst(j: number, replayed?: Running, bars?: readonly number[]): { name: Test; score: number } {
    const scoreOf = (test: number) => (replayed ? this.score(j, test, replayed, 0) : this.score(j, test));
    return TESTS.map(({ name }, test) => ({ name, score: scoreOf(test) / (bars?.[test] ?? 1) })).reduce((a, b) =>
      b.score > a.score ? b : a,
    );
  }

  /** The running values that the evidence from position `first` on gives by itself. */
  replay(j: number, { residuals, evenExpected }: Evidence, first: number, usualJump?: number): Running {
    const running = this.state.running.map((row) => Float32Array.of(row[j]));
    restart(running, 0, usualJump);
    for (let t = Math.max(0, first); t < residuals.length; t++) advance(running, 0, residuals[t], evenExpected[t]);
    return running;
  }

  /** Takes these rows of a replay for the column's own. */
  adopt(j: number, replayed: Running, rows: Iterable<number>): void {
    for (const row of rows) this.state.running[row][j] = replayed[row][0];
  }

  restart(j: number, usualJump?: number): void {
    restart(this.state.running, j, usualJump);
  }

  /** A noisy station must not get used to its own noise. */
  holdUsualJump(j: number, usualJump: number): void {
    this.state.running[USUAL_JUMP][j] = usualJump;
  }

  usualJump(j: number): number {
    return this.state.running[USUAL_JUMP][j];
  }

  /** The columns whose mean of the week is over half of its limit. */
  straying(): number[] {
    return [...Array(this.state.limits[0].length).keys()].filter((j) => this.score(j, WEEK_MEAN) > 1 / 2);
  }

  /** Takes one step of every column. Returns those with a residual that may have a test over its limit. */
  advance(residuals: Float32Array, expected: Float32Array): number[] {
    this.#overLimit = widened(this.#overLimit, residuals.length);
    advanceAll(this.state.running, [residuals, expected], this.state.limits, this.#overLimit);
    return placesOf(this.#overLimit, 1);
  }

  sample(j: number): void {
    const { running, limits, fresh } = this.state;
    for (let test = 0; test < COUNT; test++) {
      fresh[j * SUMS + test] += Math.min(Math.abs(running[test][j]), SAMPLE_REACH * limits[test][j]) ** 2;
    }
    fresh[j * SUMS + COUNT]++;
  }

  /** A station that strays and comes back by itself is given more room, as if it had stood at its limits for `steps`. */
  excuse(j: number, steps: number): void {
    if (!this.isCalibrated(j)) return;
    const { limits, settled } = this.state;
    for (let test = 0; test < COUNT; test++) {
      settled[j * SUMS + test] += (steps / SAMPLE_EVERY) * (limits[test][j] / this.bar) ** 2;
    }
  }

  settle(): void {
    const { state } = this;
    const { settled, waiting } = state;
    for (let at = 0; at < settled.length; at++) settled[at] = KEPT * settled[at] + waiting[at];
    [state.waiting, state.fresh] = [state.fresh, waiting.fill(0)];
  }

  /** `swings` has the standard deviation of each column's readings, in its errors. A station has so many `variables`. */
  setLimits(swings: Float32Array, variables = 1): void {
    // Each variable is another chance of a false alarm, which this evens out as Bonferroni's correction would.
    const bar = this.bar * Math.sqrt(1 + Math.log(variables) / 3);
    this.widen(swings.length);
    const { running, settled, limits } = this.state;
    const countOf = (j: number) => settled[j * SUMS + COUNT];
    const known = Int32Array.from(swings.keys()).filter((j) => countOf(j) >= FEWEST_SAMPLES);
    // Until a station's usual bursts are known, only the wildest count.
    for (let j = 0; j < swings.length; j++) limits[BURST][j] = Math.max(2 * TESTS[BURST].floor, 5 * swings[j]);
    for (const [test, { spreads, floor, slight }] of TESTS.entries()) {
      const usual = median(thinned(known.length).map((at) => settled[known[at] * SUMS + test] / countOf(known[at])));
      for (const j of known) {
        const variance = (settled[j * SUMS + test] + BORROWED * usual) / (countOf(j) + BORROWED);
        const doubt = 1 + (DOUBT / countOf(j)) ** 2;
        const slightest = Math.min(test === BURST ? Infinity : LEAST_REACH / 2, slight * swings[j]);
        limits[test][j] = bar * Math.max(floor, slightest, doubt * spreads * Math.sqrt(variance));
        if (test === DAY_MEAN) running[REACH][j] = Math.max(LEAST_REACH, 1.5 * limits[test][j]);
      }
    }
  }
}
