import { deviationOf, type Expectation, inUnits, isAtRest, Prediction, predict, slotOf } from './expectation.js';
import type { History } from './history.js';

/** One column's steps from `from` on, beside what was expected of them. NaN where there is no value. */
export interface Evidence {
  readonly from: number;
  /** In the readings' units. */
  readonly values: Float64Array;
  readonly expected: Float64Array;
  readonly errors: Float64Array;
  /** As the running tests see them. */
  readonly residuals: Float64Array;
  readonly evenExpected: Float64Array;
  /** The usual standard deviation of the readings. */
  readonly swing: number;
}

let voices = new Float32Array();

/** Predicts steps `[from, to)` of column `j` again, from the peers that are now held to have been sound, bar `without`. */
export function evidenceOf(
  history: History,
  model: Expectation | undefined,
  j: number,
  [from, to]: readonly [number, number],
  without = -1,
): Evidence {
  const [values, expected, errors, residuals, evenExpected] = [0, 0, 0, 0, 0].map(() =>
    new Float64Array(Math.max(0, to - from)).fill(Number.NaN),
  );
  for (let t = 0; t < values.length; t++) values[t] = history.value(from + t, j);
  const evidence = { from, values, expected, errors, residuals, evenExpected, swing: model?.swing[j] ?? Number.NaN };
  if (!model || !(model.spread[j] > 0)) return evidence;

  if (voices.length < model.width) voices = new Float32Array(model.width);
  const prediction = new Prediction();
  const [shift, spread] = [model.shift[j], model.spread[j]];
  for (let t = 0; t < values.length; t++) {
    const slot = slotOf(model.calendar, from + t);
    for (const row of model.peers) {
      const peer = row[j];
      const value = peer === without ? Number.NaN : history.soundValue(from + t, peer);
      voices[peer] = deviationOf(model, slot, peer, value);
    }
    const own = deviationOf(model, slot, j, values[t]);
    predict(model, j, own, voices, prediction);
    const centre = history.at(from + t)?.centre ?? 0;
    if (!isAtRest(model, slot, j, values[t])) residuals[t] = (own - prediction.deviation) / prediction.error - centre;
    evenExpected[t] = model.profile[slot * model.width + j] + spread * prediction.deviation;
    const error = spread * prediction.error;
    expected[t] = inUnits(evenExpected[t] + centre * error, shift);
    errors[t] = Number.isNaN(shift) ? error : error * (2 * Math.sqrt(expected[t] + shift) + error);
  }
  return evidence;
}

/** How far from what was expected a spike is: in the readings' standard deviations, and in errors. */
export const SPIKE = { swings: 4, errors: 5 };

export function isWild({ values, expected, residuals, swing }: Evidence, t: number): boolean {
  return Math.abs(values[t] - expected[t]) > SPIKE.swings * swing && Math.abs(residuals[t]) > SPIKE.errors;
}

/** The positions of wild readings whose neighbours are not. The last has no neighbour yet. */
export function spikesIn(evidence: Evidence): number[] {
  const { values, expected } = evidence;
  const distance = (t: number) => Math.abs(values[t] - expected[t]) || 0;
  return [...values.keys()].filter(
    (t) => t < values.length - 1 && isWild(evidence, t) && Math.max(distance(t - 1), distance(t + 1)) < distance(t) / 2,
  );
}
