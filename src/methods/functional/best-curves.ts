import * as tf from '@tensorflow/tfjs-core';
import type { CurveTerms } from '../../math/spline-statistics.js';
import { ORDER } from '../../math/splines.js';

const SWEEPS = 20;

/**
 * The `U >= floor` that suits the loadings behind `terms`, by coordinate descent from `start`. The problem has no
 * stations in it, so this costs little, and multiplicative steps would take dozens to fit the splines that a hop adds.
 */
export function bestCurves(terms: CurveTerms, start: tf.Tensor3D, floor: number): tf.Tensor3D {
  const [views, p, r] = start.shape;
  const [target, M, U] = [terms.target, terms.M, start].map((tensor) => new Float64Array(tensor.dataSync()));
  const reach = ORDER - 1;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let row = 0; row < views * p; row++) {
      const spline = row % p;
      const [from, to] = [Math.max(-reach, -spline) * r, Math.min(reach + 1, p - spline) * r];
      for (let c = 0; c < r; c++) {
        // Entry `centre + k r` of M couples this coefficient with the one `k` places after its spline's first.
        const centre = (row * (2 * reach + 1) + reach) * r * r + c;
        let fitted = 0;
        for (let k = from; k < to; k++) fitted += M[centre + k * r] * U[row * r + k];
        const curvature = M[centre + c * r];
        const step = curvature > 0 ? (target[row * r + c] - fitted) / curvature : 0;
        U[row * r + c] = Math.max(floor, U[row * r + c] + step);
      }
    }
  }
  return tf.tensor3d(new Float32Array(U), start.shape);
}
