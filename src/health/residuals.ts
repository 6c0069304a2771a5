import { median } from '../math/median.js';
import { runKernel, zeroRows } from '../math/simd.js';
import { SPIKE } from './evidence.js';
import {
  DOUBTFUL,
  type Expectation,
  FAR_OUT,
  FEWEST_PEERS,
  inUnits,
  isAtRest,
  PEERS,
  Prediction,
  predict,
  slotOf,
} from './expectation.js';
import { clip } from './running.js';
import { placesOf, thinned } from './steps.js';

/** One step of one variable against what was expected of it. The arrays are by column of the model, and are reused. */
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
  #doubts = new Float32Array();

  /** The `faulty` columns are judged, but predict no other. */
  take(model: Expectation | undefined, step: number, values: Float32Array, faulty: Iterable<number>): void {
    this.wild = [];
    if (!model) return;
    if (this.residuals.length !== model.width) {
      [this.residuals, this.expected, this.#voices, this.#own, this.#doubts] = zeroRows(5, model.width);
    }
    const { width, shift, spread, swing, peers, weights } = model;
    const { residuals, expected } = this;
    const [own, voices, readings] = [this.#own, this.#voices, values.subarray(0, width)];
    const slot = slotOf(model.calendar, step);
    const profile = model.profile.subarray(slot * width, (slot + 1) * width);
    runKernel('deviate', { counts: [], inputs: [[readings, shift, profile, spread]], outputs: [[own]] });
    voices.set(own);
    for (const j of faulty) voices[j] = Number.NaN;
    runKernel('predictAll', {
      counts: [PEERS, FEWEST_PEERS, FAR_OUT, DOUBTFUL],
      constants: [voices],
      inputs: [peers, weights, [own, profile, spread, model.bias, model.gain, model.error]],
      outputs: [[residuals, expected, this.#doubts]],
    });

    for (const j of placesOf(readings, 0)) if (isAtRest(model, slot, j, 0)) residuals[j] = Number.NaN;
    const prediction = new Prediction();
    for (const j of placesOf(this.#doubts, 1)) {
      predict(model, j, own[j], voices, prediction);
      expected[j] = profile[j] + spread[j] * prediction.deviation;
      if (!Number.isNaN(residuals[j])) residuals[j] = (own[j] - prediction.deviation) / prediction.error;
      if (!(Math.abs(residuals[j]) > SPIKE.errors)) continue;
      if (Math.abs(values[j] - inUnits(expected[j], shift[j])) > SPIKE.swings * swing[j]) this.wild.push(j);
    }
    this.#recentre(width);
  }

  #recentre(width: number): void {
    const { residuals } = this;
    const voters = thinned(width).filter((j) => !Number.isNaN(this.#voices[j] + residuals[j]));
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
