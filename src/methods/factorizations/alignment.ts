import type { Stack } from '../shared/stack.js';
import { type Reading, ShiftableView } from './shiftable.js';

/** How often a step that raises the cost is halved before it is given up. */
const HALVINGS = 3;
/** In bins. A shorter step is not worth a reading. */
const LEAST_STEP = 1e-3;

/** A station's curve with a root mean square of 1, and weights that sum to its share of observed bins. */
export interface UnitReading extends Reading {
  /** The root mean square that was taken off. */
  readonly amplitude: number;
}

/** The stations' curves under a lag each. A station that is `lag` bins late is read that much later. */
export class Alignment {
  readonly lags: Float64Array;
  /** The length of a bin in the grid's units; where views differ, the shortest. */
  readonly unit: number;
  readonly #views: readonly { view: ShiftableView; firstRow: number }[];
  readonly #coverage: Float64Array;
  readonly #reading: Reading;

  constructor(
    readonly stack: Stack,
    readonly limits: { readonly maxLag: number; readonly gamma: number },
  ) {
    const { stations, views, bins } = stack;
    this.lags = new Float64Array(stations.length);
    this.#views = views.map((view) => ({ view: new ShiftableView(view.grid, view), firstRow: view.firstRow }));
    this.unit = Math.min(...this.#views.map(({ view }) => view.step));
    this.#coverage = this.lags.map((_, j) => views.reduce((sum, { counts }) => sum + counts[j], 0) / bins);
    const [values, slopes, weights, weightSlopes] = [0, 1, 2, 3].map(() => new Float64Array(bins));
    this.#reading = { values, slopes, weights, weightSlopes };
  }

  /** The arrays are reused by the next call. The weights' sum is fixed, or sliding out of the window would pay. */
  read(station: number, lag = this.lags[station]): UnitReading {
    for (const { view, firstRow } of this.#views) view.read(station, lag, this.unit, this.#reading, firstRow);
    const { values, slopes, weights, weightSlopes } = this.#reading;
    let total = 0;
    let squares = 0;
    let totalSlope = 0;
    let squaresSlope = 0;
    for (let i = 0; i < values.length; i++) {
      total += weights[i];
      squares += weights[i] * values[i] * values[i];
      totalSlope += weightSlopes[i];
      squaresSlope += values[i] * (2 * weights[i] * slopes[i] + weightSlopes[i] * values[i]);
    }
    const amplitude = squares > 0 ? Math.sqrt(squares / total) : 0;
    const [share, fading] = total > 0 ? [this.#coverage[station] / total, totalSlope / total] : [0, 0];
    const [shrink, along] = squares > 0 ? [1 / amplitude, (squaresSlope / squares - fading) / 2] : [0, 0];
    for (let i = 0; i < values.length; i++) {
      // The paper's Jacobian overlooks the scaling, which removes the part of the slope that lies along the curve.
      slopes[i] = (slopes[i] - along * values[i]) * shrink;
      values[i] *= shrink;
      weightSlopes[i] = (weightSlopes[i] - fading * weights[i]) * share;
      weights[i] *= share;
    }
    return { values, slopes, weights, weightSlopes, amplitude };
  }

  /** The station's term of the objective. Infinite for a lag that leaves none of its readings in the window. */
  cost({ values, weights }: Reading, lag: number, model: ArrayLike<number>): number {
    let total = 0;
    let error = 0;
    for (let i = 0; i < values.length; i++) {
      total += weights[i];
      error += weights[i] * (values[i] - model[i]) ** 2;
    }
    return total > 0 ? error + this.limits.gamma * lag * lag : Infinity;
  }

  /** A Gauss-Newton step of one lag towards `model`, halved until it lowers the cost. Returns the new reading. */
  refine(station: number, model: ArrayLike<number>): UnitReading {
    const lag = this.lags[station];
    const reading = this.read(station);
    const before = this.cost(reading, lag, model);
    const { values, slopes, weights, weightSlopes } = reading;
    let pull = -this.limits.gamma * lag;
    let curvature = this.limits.gamma;
    for (let i = 0; i < values.length; i++) {
      const error = model[i] - values[i];
      pull += error * (weights[i] * slopes[i] - (weightSlopes[i] * error) / 2);
      curvature += weights[i] * slopes[i] * slopes[i];
    }
    let step = this.bounded(lag + pull / curvature) - lag;
    if (!(Math.abs(step) >= LEAST_STEP)) return reading;
    for (let tries = 0; tries <= HALVINGS && Math.abs(step) >= LEAST_STEP; tries++, step /= 2) {
      const moved = this.read(station, lag + step);
      if (this.cost(moved, lag + step, model) >= before) continue;
      this.lags[station] += step;
      return moved;
    }
    return this.read(station);
  }

  bounded(lag: number): number {
    return Math.max(-this.limits.maxLag, Math.min(this.limits.maxLag, lag));
  }
}
