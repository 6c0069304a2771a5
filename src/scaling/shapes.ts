import { FLOAT32_LIMIT } from '../math/float32.js';
import { runKernel, zeroRows } from '../math/simd.js';
import type { View } from '../windows/frame.js';
import type { Period } from './periods.js';
import type { Sizes } from './sizes.js';

/** Keyed by a row of readings, so that overlapping frames share their scaled rows too. */
const made = new WeakMap<Float32Array, { sizes: Sizes; row: Float32Array }>();

const sizesAt = (periods: readonly Period[], timeMs: number) =>
  (periods.find(({ untilMs }) => timeMs < untilMs) ?? periods[periods.length - 1]).sizes;

/** Each reading's distance from its station's mean, in that station's standard deviations. */
export function shapesOf(view: View, periods: readonly Period[]): View {
  const due = new Map(periods.map(({ sizes }): [Sizes, Float32Array[]] => [sizes, []]));
  view.Y.forEach((values, bin) => {
    const sizes = sizesAt(periods, view.grid[bin]);
    if (made.get(values)?.sizes !== sizes) due.get(sizes)?.push(values);
  });
  for (const [sizes, rows] of due) if (rows.length > 0) standardize(rows, sizes);
  return { ...view, Y: view.Y.map((values) => made.get(values)?.row as Float32Array) };
}

/** A station's curve of shapes, back in the readings' units. */
export function inUnits(curve: Float64Array, station: number, { grid }: View, periods: readonly Period[]) {
  return curve.map((value, bin) => {
    const { means, deviations } = sizesAt(periods, grid[bin]);
    return means[station] + value * deviations[station];
  });
}

function standardize(rows: readonly Float32Array[], sizes: Sizes): void {
  const shapes = zeroRows(rows.length, sizes.means.length);
  const inputs = [[sizes.means, sizes.deviations], rows];
  runKernel('standardize', { counts: [rows.length, FLOAT32_LIMIT], inputs, outputs: [shapes] });
  for (const [at, values] of rows.entries()) made.set(values, { sizes, row: shapes[at] });
}
