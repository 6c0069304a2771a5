import type { ScaledView } from '../shared/scaling.js';

/** One station's views, one after the other, as read at shifted times. */
export interface Reading {
  readonly values: Float64Array;
  /** The derivative of `values` by the shift. */
  readonly slopes: Float64Array;
  /** About 1 among observed bins; fades to 0 in a gap and beyond the window. */
  readonly weights: Float64Array;
  readonly weightSlopes: Float64Array;
}

/** Splines beyond either end of the grid, so that all four exist wherever one of them meets a bin. */
const MARGIN = 5;

/**
 * One view's curves and masks as cubic splines with a knot per bin, to be read at any time. The coefficients are
 * `Phi^T Y` and `Phi^T O`, and a value is the ratio of the two splines: a local mean of the observed bins, about 0.8 bins
 * wide. Interpolation would damp noise more between bins than on them, and so draw every lag towards half a bin.
 */
export class ShiftableView {
  /** The mean distance between bins, in the grid's units. */
  readonly step: number;
  /** Of each bin, in knots. */
  readonly #positions: Float64Array;
  readonly #size: number;
  /** Stations x splines. */
  readonly #sums: Float32Array;
  readonly #counts: Float32Array;

  constructor(grid: Float64Array, { Y, O, counts: { length: n } }: ScaledView) {
    this.step = (grid[grid.length - 1] - grid[0]) / (grid.length - 1) || 1;
    this.#positions = grid.map((time) => MARGIN + (time - grid[0]) / this.step);
    this.#size = grid.length + 2 * MARGIN;
    this.#sums = new Float32Array(n * this.#size);
    this.#counts = new Float32Array(n * this.#size);
    for (const [bin, position] of this.#positions.entries()) {
      const knot = Math.floor(position);
      const { heights } = splinesAt(position - knot);
      for (let j = 0; j < n; j++) {
        for (let tap = 0, at = j * this.#size + knot - 1; tap < 4; tap++, at++) {
          this.#sums[at] += heights[tap] * Y[bin * n + j];
          this.#counts[at] += heights[tap] * O[bin * n + j];
        }
      }
    }
  }

  /** Reads a station at each bin's time plus `lag` times `unit`, into `reading` from `firstRow` on. */
  read(station: number, lag: number, unit: number, reading: Reading, firstRow: number): void {
    const { values, slopes, weights, weightSlopes } = reading;
    const [sums, counts, positions, size] = [this.#sums, this.#counts, this.#positions, this.#size];
    const rate = unit / this.step;
    let phase = 0;
    let splines = splinesAt(phase);
    for (let bin = 0, row = firstRow; bin < positions.length; bin++, row++) {
      const position = positions[bin] + lag * rate;
      const knot = Math.floor(position);
      // On an even grid, all bins lie alike between their knots.
      if (Math.abs(position - knot - phase) > 1e-9) {
        phase = position - knot;
        splines = splinesAt(phase);
      }
      let sum = 0;
      let count = 0;
      let sumSlope = 0;
      let countSlope = 0;
      if (knot >= 1 && knot + 2 < size) {
        for (let tap = 0, at = station * size + knot - 1; tap < 4; tap++, at++) {
          sum += splines.heights[tap] * sums[at];
          count += splines.heights[tap] * counts[at];
          sumSlope += splines.slopes[tap] * sums[at];
          countSlope += splines.slopes[tap] * counts[at];
        }
      }
      const isSeen = count > 1e-6;
      values[row] = isSeen ? sum / count : 0;
      slopes[row] = isSeen ? (rate * (sumSlope - values[row] * countSlope)) / count : 0;
      weights[row] = isSeen ? count : 0;
      weightSlopes[row] = isSeen ? rate * countSlope : 0;
    }
  }
}

/** The four uniform cubic B-splines that cover a point, which lies the share `u` of the way between two knots. */
function splinesAt(u: number) {
  const v = 1 - u;
  return {
    heights: [(v * v * v) / 6, 2 / 3 - u * u * (1 - u / 2), 2 / 3 - v * v * (1 - v / 2), (u * u * u) / 6],
    slopes: [(-v * v) / 2, u * (1.5 * u - 2), v * (2 - 1.5 * v), (u * u) / 2],
  };
}
