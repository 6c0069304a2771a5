import { withinFloat32 } from '../math/float32.js';
import type { View } from '../windows/frame.js';
import type { Period } from './periods.js';
import type { Sizes } from './sizes.js';

/** Keyed by a row of readings, so that overlapping frames share their scaled rows too. */
const made = new WeakMap<Float32Array, { sizes: Sizes; row: Float32Array }>();

const sizesAt = (periods: readonly Period[], timeMs: number) =>
  (periods.find(({ untilMs }) => timeMs < untilMs) ?? periods[periods.length - 1]).sizes;

/** Each reading's distance from its station's mean, in that station's standard deviations. */
export function shapesOf(view: View, periods: readonly Period[]): View {
  return { ...view, Y: view.Y.map((values, bin) => standardized(values, sizesAt(periods, view.grid[bin]))) };
}

/** A station's curve of shapes, back in the readings' units. */
export function inUnits(curve: Float64Array, station: number, { grid }: View, periods: readonly Period[]) {
  return curve.map((value, bin) => {
    const { means, deviations } = sizesAt(periods, grid[bin]);
    return means[station] + value * deviations[station];
  });
}

function standardized(values: Float32Array, sizes: Sizes): Float32Array {
  const earlier = made.get(values);
  if (earlier?.sizes === sizes) return earlier.row;
  const { means, deviations } = sizes;
  const row = new Float32Array(values.length);
  for (let j = 0; j < row.length; j++) {
    if (deviations[j] > 0) row[j] = withinFloat32((values[j] - means[j]) / deviations[j]);
  }
  made.set(values, { sizes, row });
  return row;
}
