import { median } from '../math/median.js';
import { SPIKE } from './evidence.js';
import { type Expectation, evened, inUnits, isAtRest, Prediction, predict, setVoice, slotOf } from './expectation.js';
import { clip } from './running.js';
import { thinned } from './steps.js';

/** One step of one variable against what was expected of it. The arrays are by column, and are reused. */
export class Residuals {
  /** In errors, about the median station's. NaN at rest, and without a reading or an expectation. */
  residuals = new Float32Array();
  /** Evened. */
  expected = new Float32Array();
  /** The median station's residual and deviation. */
  centre = 0;
  deviation = Number.NaN;
  /** The columns whose reading is far enough off to be a spike. */
  wild: number[] = [];
  #own = new Float32Array();
  #voices = new Float32Array();

  /** The `faulty` columns are judged, but predict no other. */
  take(model: Expectation | undefined, step: number, values: Float32Array, faulty: Iterable<number>): void {
    if (this.residuals.length !== values.length) {
      this.residuals = new Float32Array(values.length).fill(Number.NaN);
      this.expected = this.residuals.slice();
      this.#own = this.residuals.slice();
      this.#voices = new Float32Array(2 * values.length);
    }
    this.wild = [];
    if (!model) return;
    const { width, shift, profile, spread, swing } = model;
    const { residuals, expected } = this;
    const own = this.#own;
    const voices = this.#voices;
    const slot = slotOf(model.calendar, step);
    const first = slot * width;
    for (let j = 0; j < width; j++) {
      own[j] = (evened(values[j], shift[j]) - profile[first + j]) / spread[j];
      setVoice(voices, j, own[j]);
    }
    for (const j of faulty) if (j >= 0) setVoice(voices, j, Number.NaN);

    const prediction = new Prediction();
    for (let j = 0; j < width; j++) {
      predict(model, j, own[j], voices, prediction);
      expected[j] = profile[first + j] + spread[j] * prediction.deviation;
      residuals[j] = isAtRest(model, slot, j, values[j])
        ? Number.NaN
        : (own[j] - prediction.deviation) / prediction.error;
      if (!(Math.abs(residuals[j]) > SPIKE.errors)) continue;
      if (Math.abs(values[j] - inUnits(expected[j], shift[j])) > SPIKE.swings * swing[j]) this.wild.push(j);
    }
    this.#recentre(width);
  }

  #recentre(width: number): void {
    const { residuals } = this;
    const voters = thinned(width).filter((j) => this.#voices[2 * j + 1] > 0 && !Number.isNaN(residuals[j]));
    const isCrowd = voters.length >= 3;
    this.deviation = isCrowd ? median(voters.map((j) => this.#own[j])) : Number.NaN;
    // The median of a few is noisy itself, so it is trusted less.
    const trust = voters.length / (voters.length + 4);
    this.centre = isCrowd ? Math.fround(trust * clip(median(voters.map((j) => residuals[j])), 3)) : 0;
    shiftAll(residuals, -this.centre);
  }
}

function shiftAll(values: Float32Array, by: number): void {
  for (let j = 0; j < values.length; j++) values[j] += by;
}
