import { type Dense, dense, rowOf } from './dense.js';
import { ORDER } from './splines.js';

/** Weight of the squared steps between neighbouring coefficients. It bridges gaps, and hardly bends the rest. */
const ROUGHNESS = 0.05;
/** Keeps a system definite where a spline meets no point. */
const RIDGE = 1e-9;

/** Fits single curves with gaps. Symmetric systems are held as bands: entry (i, i + d) is at `ORDER * i + d`. */
export class Smoother {
  readonly #Phi: Dense;
  /** Per grid point, the first of the four splines that cover it. */
  readonly #firsts: Int32Array;
  /** `R`, with `R^T R = Phi^T Phi`. */
  readonly #metric: Float64Array;

  constructor(Phi: Dense) {
    this.#Phi = Phi;
    this.#firsts = Int32Array.from({ length: Phi.rows }, (_, bin) =>
      Math.min(
        Phi.columns - ORDER,
        rowOf(Phi, bin).findIndex((value) => value > 0),
      ),
    );
    this.#metric = cholesky(this.#normalEquations(new Float64Array(Phi.rows)).band);
  }

  /**
   * The curve of least squared error on the `values` that are not NaN, as coordinates whose distances and inner
   * products equal those of the fitted curves on the grid.
   */
  coordinatesOf(values: Float64Array): Float64Array {
    const { band, target } = this.#normalEquations(values);
    for (let i = 0; i + 1 < target.length; i++) {
      band[ORDER * i] += ROUGHNESS;
      band[ORDER * i + 1] -= ROUGHNESS;
      band[ORDER * (i + 1)] += ROUGHNESS;
    }
    const coefficients = solve(cholesky(band), target);
    return coefficients.map((_, i) => {
      let sum = 0;
      for (let d = 0; d < ORDER && i + d < target.length; d++) sum += this.#metric[ORDER * i + d] * coefficients[i + d];
      return sum;
    });
  }

  #normalEquations(values: Float64Array) {
    const { columns: p, data } = this.#Phi;
    const band = dense(p, ORDER).data;
    const target = new Float64Array(p);
    for (let bin = 0; bin < values.length; bin++) {
      if (Number.isNaN(values[bin])) continue;
      const end = this.#firsts[bin] + ORDER;
      for (let i = end - ORDER; i < end; i++) {
        target[i] += data[bin * p + i] * values[bin];
        for (let j = i; j < end; j++) band[ORDER * i + j - i] += data[bin * p + i] * data[bin * p + j];
      }
    }
    return { band, target };
  }
}

/** Turns a band into its upper Cholesky factor, in place. */
function cholesky(band: Float64Array): Float64Array {
  const p = band.length / ORDER;
  for (let i = 0; i < p; i++) {
    const pivot = Math.sqrt(Math.max(0, band[ORDER * i]) + RIDGE);
    band[ORDER * i] = pivot;
    for (let d = 1; d < ORDER; d++) band[ORDER * i + d] /= pivot;
    for (let d = 1; d < ORDER && i + d < p; d++) {
      for (let e = d; e < ORDER; e++) band[ORDER * (i + d) + e - d] -= band[ORDER * i + d] * band[ORDER * i + e];
    }
  }
  return band;
}

/** Solves `R^T R x = target`, in place. */
function solve(R: Float64Array, x: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) {
    x[i] /= R[ORDER * i];
    for (let d = 1; d < ORDER && i + d < x.length; d++) x[i + d] -= R[ORDER * i + d] * x[i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    for (let d = 1; d < ORDER && i + d < x.length; d++) x[i] -= R[ORDER * i + d] * x[i + d];
    x[i] /= R[ORDER * i];
  }
  return x;
}
