import { type Basis, basisOfSize, basisOnKnots, ORDER } from '../../math/splines.js';
import type { FrameWindow, View } from '../../windows/frame.js';

/**
 * About `size` splines for a view; exactly `size` for a curve table. In a stream the knots are tied to absolute time,
 * so a spline means the same in every window that it touches.
 */
export function basisFor({ grid }: View, window: FrameWindow | undefined, size: number): Basis {
  return window ? basisOnKnots(grid, knotSpanMs(window, size)) : basisOfSize(grid, size);
}

/** A whole number of bins, which divides the hop if that is near enough to the span that `size` asks for. */
export function knotSpanMs({ startMs, endMs, hopMs, binMs }: FrameWindow, size: number): number {
  const wanted = Math.max(1, (endMs - startMs) / binMs / Math.max(1, size - (ORDER - 1)));
  const nearest = Math.round(wanted);
  for (let step = 0; step <= wanted / 4; step++) {
    const divisor = [nearest - step, nearest + step].find((bins) => (hopMs / binMs) % bins === 0);
    if (divisor) return divisor * binMs;
  }
  return nearest * binMs;
}
