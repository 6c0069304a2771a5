import { type Dense, dense } from './dense.js';

/** A cubic B-spline overlaps itself and its next three neighbours. */
export const ORDER = 4;

/** Cubic B-splines on equally spaced knots, evaluated on a grid. */
export interface Basis {
  /** Grid points x functions. Each row is non-negative and sums to 1. */
  readonly Phi: Dense;
  /** Column `c` is function number `first + c` of the endless family on these knots, which is what slides in time. */
  readonly first: number;
}

/** The splines with knots at every multiple of `span` that are not zero on the ascending `grid`. */
export function basisOnKnots(grid: ArrayLike<number>, span: number): Basis {
  const first = Math.floor(grid[0] / span);
  const spans = Math.floor(grid[grid.length - 1] / span) - first + 1;
  return { first, Phi: evaluate(grid, (at) => (at - first * span) / span, spans) };
}

/** `size` splines (at least 4) whose knots divide the range of the ascending `grid` evenly. */
export function basisOfSize(grid: ArrayLike<number>, size: number): Basis {
  const spans = Math.max(1, size - (ORDER - 1));
  const range = grid[grid.length - 1] - grid[0] || 1;
  return { first: 0, Phi: evaluate(grid, (at) => ((at - grid[0]) / range) * spans, spans) };
}

function evaluate(grid: ArrayLike<number>, inSpans: (at: number) => number, spans: number): Dense {
  const Phi = dense(grid.length, spans + ORDER - 1);
  for (let row = 0; row < grid.length; row++) {
    const position = inSpans(grid[row]);
    const span = Math.min(Math.floor(position), spans - 1);
    const t = position - span;
    const s = 1 - t;
    const values = [s ** 3 / 6, 2 / 3 - t * t + t ** 3 / 2, 2 / 3 - s * s + s ** 3 / 2, t ** 3 / 6];
    Phi.data.set(values, row * Phi.columns + span);
  }
  return Phi;
}
