import { type Dense, dense } from '../math/dense.js';
import { type Block, type Curves, curvesAt, type Place } from './block.js';

/** How the archived curves of one variable lie. */
export interface Spread {
  readonly curves: number;
  readonly mean: Float64Array;
  /** The mean squared distance from `mean`. Never zero. */
  readonly variance: number;
}

export type Spreads = ReadonlyMap<string, Spread>;

/** Below this share of its mean square, a variable's variance is float32 rounding. */
const LEAST_VARIANCE = 1e-9;

/** Per variable of a block: the sum of each coefficient, then of all their squares, then the number of curves. */
const sumsByBlock = new WeakMap<Block, Float64Array>();

function sumsOf(block: Block, basis: number): Float64Array {
  const known = sumsByBlock.get(block);
  if (known) return known;
  const { variables, coefficients, counts } = block;
  const sums = new Float64Array(variables.length * (basis + 2));
  for (let cell = 0; cell < counts.length; cell++) {
    if (counts[cell] === 0) continue;
    const first = (cell % variables.length) * (basis + 2);
    for (let c = 0; c < basis; c++) {
      const value = coefficients[cell * basis + c];
      sums[first + c] += value;
      sums[first + basis] += value * value;
    }
    sums[first + basis + 1]++;
  }
  sumsByBlock.set(block, sums);
  return sums;
}

export function spreadsOf(blocks: readonly Block[], basis: number): Spreads {
  const totals = new Map<string, Float64Array>();
  for (const block of blocks) {
    const sums = sumsOf(block, basis);
    for (const [view, variable] of block.variables.entries()) {
      const total = totals.get(variable) ?? new Float64Array(basis + 2);
      for (let c = 0; c < total.length; c++) total[c] += sums[view * total.length + c];
      totals.set(variable, total);
    }
  }
  return new Map(
    Array.from(totals, ([variable, total]) => {
      const curves = total[basis + 1];
      const mean = total.slice(0, basis).map((sum) => sum / curves);
      const square = total[basis] / curves;
      const variance = mean.reduce((rest, value) => rest - value * value, square);
      return [variable, { curves, mean, variance: Math.max(variance, LEAST_VARIANCE * square) || 1 }];
    }),
  );
}

/** Windows as the methods take them: the variables of `spreads` side by side, centred and scaled. A gap is zero. */
export function itemsOf(windows: readonly Curves[], spreads: Spreads): Dense {
  const basis = [...spreads.values()][0].mean.length;
  const items = dense(windows.length, spreads.size * basis);
  for (const [view, [variable, { mean, variance }]] of [...spreads].entries()) {
    const unit = Math.sqrt(variance * spreads.size);
    for (const [row, curves] of windows.entries()) {
      const curve = curves.get(variable);
      const first = row * items.columns + view * basis;
      for (let c = 0; curve && c < basis; c++) items.data[first + c] = (curve[c] - mean[c]) / unit;
    }
  }
  return items;
}

export const itemsAt = (places: readonly Place[], spreads: Spreads) => itemsOf(places.map(curvesAt), spreads);
