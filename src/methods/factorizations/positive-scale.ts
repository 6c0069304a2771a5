import type { View } from '../../windows/frame.js';
import { type ScaledView, scaleView } from '../shared/scaling.js';

/** A variable is signed if more than this share of its readings is negative. Fewer are noise around zero. */
const SIGNED_SHARE = 0.05;

/**
 * Takes the units off a view for a loss that divides by the readings. Zero stays where it is, since noise is taken to
 * grow from there; zeros and stray negative readings become the least positive one. A signed variable has no such zero,
 * and is shifted until its least reading lies one standard deviation above it. The mean becomes 1.
 */
export function scalePositive(view: View): ScaledView {
  const shifted = scaleView(view);
  const { O } = shifted;
  const readings = new Float64Array(O.length);
  for (const [bin, row] of view.Y.entries()) readings.set(row, bin * row.length);
  const observed = readings.filter((_, at) => O[at] > 0);

  const negatives = observed.reduce((count, value) => count + Number(value < 0), 0);
  const isSigned = negatives > SIGNED_SHARE * observed.length || !observed.some((value) => value > 0);
  const offset = isSigned ? shifted.offset - deviationOf(observed) : 0;
  const least = observed.reduce((low, value) => (value > offset ? Math.min(low, value - offset) : low), Infinity);
  const positive = (value: number) => Math.max(least, value - offset);
  const scale = meanOf(observed.map(positive));
  const Y = O.map((isObserved, at) => (isObserved ? positive(readings[at]) / scale : 0));
  return { ...shifted, Y, offset, scale };
}

const meanOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0) / values.length;

function deviationOf(values: Float64Array): number {
  const mean = meanOf(values);
  return Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2)));
}
