import type { View } from '../../windows/frame.js';

/** A view without units: `reading = offset + scale * Y`. `Y` and `O` are bins x stations in row-major order. */
export interface ScaledView {
  /** Zero wherever `O` is. */
  readonly Y: Float32Array;
  readonly O: Float32Array;
  readonly offset: number;
  readonly scale: number;
  /** Observed bins per station. */
  readonly counts: Float32Array;
}

/**
 * Shifts a view so that its least value is 0, and scales it to a root mean square of 1. Signed data then suits a
 * non-negative model, and views in different units weigh alike.
 */
export function scaleView(view: View): ScaledView {
  const n = view.Y[0].length;
  const offset = leastValue(view);
  const shifted = new Float64Array(view.Y.length * n);
  const O = new Float32Array(shifted.length);
  const counts = new Float32Array(n);
  let squares = 0;
  let observed = 0;
  view.Y.forEach((values, bin) => {
    const mask = view.O[bin];
    O.set(mask, bin * n);
    for (let j = 0; j < n; j++) {
      const value = (values[j] - offset) * mask[j];
      shifted[bin * n + j] = value;
      squares += value * value;
      counts[j] += mask[j];
      observed += mask[j];
    }
  });
  const scale = Math.sqrt(squares / observed) || 1;
  const Y = new Float32Array(shifted.length);
  for (let at = 0; at < Y.length; at++) Y[at] = shifted[at] / scale;
  return { Y, O, offset, scale, counts };
}

function leastValue({ Y, O }: View): number {
  let least = Infinity;
  Y.forEach((values, bin) => {
    const mask = O[bin];
    for (let j = 0; j < values.length; j++) if (values[j] < least && mask[j]) least = values[j];
  });
  return least;
}
