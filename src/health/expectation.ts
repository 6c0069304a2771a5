import { HOUR_MS } from './steps.js';

export const PEERS = 6;

/**
 * What the stations of one variable are expected to read. Never changed.
 *
 * A reading is first evened out, so that its error is about as large at a peak as in a trough. Its **deviation** is its
 * distance from the station's profile, in `spread`s. A station's deviation is predicted as `bias + gain * d`, where `d` is
 * the weighted mean deviation of its peers, and its **residual** is what remains, in `error`s.
 */
export interface Expectation {
  readonly width: number;
  readonly calendar: Calendar;
  /** Added before the square root that evens readings out. NaN where they are taken as they are. */
  readonly shift: Float32Array;
  /** Slots x columns. */
  readonly profile: Float32Array;
  /** NaN for a column with too little history. */
  readonly spread: Float32Array;
  /** The standard deviation of the readings, in their own units. */
  readonly swing: Float32Array;
  /** `PEERS` rows each. A column's weights sum to 1, or to 0. */
  readonly peers: readonly Int32Array[];
  readonly weights: readonly Float32Array[];
  readonly bias: Float32Array;
  readonly gain: Float32Array;
  readonly error: Float32Array;
  readonly swingInErrors: Float32Array;
  /** Whether the variable nearly always rests, as rain does. Its events are too few and too local to learn limits from. */
  readonly isRare: boolean;
}

/** How steps fall into the slots of a profile: hours of the day, on working days and then at weekends. */
export interface Calendar {
  readonly stepMs: number;
  /** 24, or 1 where steps are too long to show a day's rhythm, or too short for several days to be remembered. */
  readonly hours: number;
  /** The hour, counted from Thursday 00:00 UTC, at which the network's two days of rest begin. */
  readonly weekendHour: number;
}

export function slotOf({ stepMs, hours, weekendHour }: Calendar, step: number): number {
  const hour = Math.floor((step * stepMs) / HOUR_MS);
  return modulo(hour, hours) + (modulo(hour - weekendHour, 168) < 48 ? hours : 0);
}

const modulo = (value: number, by: number) => (value - by * Math.floor(value / by)) | 0;

/** Below zero, where a square root has no value, it goes on along its tangent. */
export function evened(value: number, shift: number): number {
  if (Number.isNaN(shift)) return value;
  return value >= 0 ? Math.sqrt(value + shift) : (shift + value / 2) / Math.sqrt(shift);
}

/** The reading whose evened value this is. A station that has never read below zero is not expected to. */
export function inUnits(even: number, shift: number): number {
  return Number.isNaN(shift) ? even : Math.max(0, Math.max(0, even) ** 2 - shift);
}

export function deviationOf({ width, shift, profile, spread }: Expectation, slot: number, j: number, value: number) {
  return (evened(value, shift[j]) - profile[slot * width + j]) / spread[j];
}

/** In swings: a profile this low stands for none. */
const NEXT_TO_NOTHING = 0.1;

/** Zero at a time of rest, as an inverter's at night, has no error. If it counted, the errors by day would seem large. */
export function isAtRest(
  { width, profile, shift, swing, isRare }: Expectation,
  slot: number,
  j: number,
  value: number,
): boolean {
  return value === 0 && !isRare && Math.abs(inUnits(profile[slot * width + j], shift[j])) < NEXT_TO_NOTHING * swing[j];
}

/** With less than this share of their weight, a station's peers say nothing. */
export const FEWEST_PEERS = 0.1;
/** By this share an error grows with each spread that the prediction lies beyond the first. */
export const FAR_OUT = 0.3;
/** A residual over this must not be the work of a single peer. */
export const DOUBTFUL = 3;

/** The outcome of {@link predict}. It is reused, since there is one for every reading. */
export class Prediction {
  deviation = 0;
  error = 0;
}

/** Predicts column `j`, whose own deviation is `own`. `voices` has the deviation of each column that counts, or NaN. */
export function predict(model: Expectation, j: number, own: number, voices: Float32Array, out: Prediction): void {
  const { peers, weights } = model;
  let sum = 0;
  let present = 0;
  for (let p = 0; p < PEERS; p++) {
    const voice = voices[peers[p][j]];
    if (Number.isNaN(voice)) continue;
    sum += weights[p][j] * voice;
    present += weights[p][j];
  }
  if (present < FEWEST_PEERS) {
    out.deviation = 0;
    out.error = Math.max(1, model.error[j]);
    return;
  }
  out.deviation = model.bias[j] + (model.gain[j] * sum) / present;
  // The further its peers are from their profiles, the less is known of how far a station follows them.
  const excess = Math.max(0, Math.abs(out.deviation) - 1);
  out.error = model.error[j] * (1.5 - present / 2) * (1 + FAR_OUT * excess);
  if (!(Math.abs(own - out.deviation) > DOUBTFUL * out.error)) return;
  const calm = model.bias[j] + model.gain[j] * withinMiddle(model, j, voices, sum / present);
  if (Math.abs(own - calm) < Math.abs(own - out.deviation)) out.deviation = calm;
}

const sorted = new Float64Array(PEERS);

/** The peers' `mean`, brought within the range of the middle two or three of them, which wild ones cannot move. */
function withinMiddle({ peers, weights }: Expectation, j: number, voices: Float32Array, mean: number): number {
  let count = 0;
  for (let p = 0; p < PEERS; p++) {
    const deviation = voices[peers[p][j]];
    if (weights[p][j] === 0 || Number.isNaN(deviation)) continue;
    let to = count++;
    for (; to > 0 && sorted[to - 1] > deviation; to--) sorted[to] = sorted[to - 1];
    sorted[to] = deviation;
  }
  if (count < 3) return Math.abs(sorted[0]) < Math.abs(sorted[count - 1]) ? sorted[0] : sorted[count - 1];
  const outer = Math.max(1, (count - 2) >> 1);
  return Math.min(sorted[count - 1 - outer], Math.max(sorted[outer], mean));
}
