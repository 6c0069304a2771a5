import type { FrameWindow, View } from '../../windows/frame.js';
import { runsOf } from '../../windows/runs.js';

/** Spans between knots. A stream pays for them at every hop, a curve table only once. */
const SPANS = { stream: 32, table: 47, most: 256 };

/** Knots further apart would blur a rush hour into the hours around it. */
const LONGEST_SPAN_MS = 3 * 3_600_000;

/** A block needs this many bins for a spike to have neighbours to stand out from. */
const MIN_BLOCK_BINS = 12;

/** Linear B-splines over a view's bins. Bin `i` lies `(i + phase) / spacing` knots from the first knot. */
export interface Knots {
  readonly count: number;
  readonly spacing: number;
  readonly phase: number;
  /** Runs of bins `[from, to)` that are summarized together. In a stream they are tied to absolute time. */
  readonly blocks: readonly (readonly [from: number, to: number])[];
}

/** `wanted` is the most spans to use; without it they follow from the frame. */
export function knotsOf({ grid, unordered }: View, window?: FrameWindow, wanted?: number): Knots {
  const bins = grid.length;
  if (!window) {
    const spans = unordered ? bins - 1 : Math.min(wanted ?? SPANS.table, bins - 1);
    // Features in no order get a knot and a block each, so that none is compared with its neighbours.
    const blocks: Knots['blocks'] = unordered ? Array.from(grid, (_, bin) => [bin, bin + 1]) : [[0, bins]];
    return { count: spans + 1, spacing: spans ? (bins - 1) / spans : 1, phase: 0, blocks };
  }
  const firstBin = Math.floor(window.startMs / window.binMs);
  const spacing = wanted ? Math.ceil(bins / wanted) : usualSpacing(bins, window.binMs);
  const phase = modulo(firstBin, spacing);
  const blocks = runsOf(bins, window, MIN_BLOCK_BINS);
  return { count: Math.ceil((bins - 1 + phase) / spacing) + 1, spacing, phase, blocks };
}

/** The knot at or before a bin, and the share of the bin that goes to the knot after it. */
export function locate({ spacing, phase }: Knots, bin: number): { knot: number; share: number } {
  const knot = Math.floor((bin + phase) / spacing);
  return { knot, share: (bin + phase - knot * spacing) / spacing };
}

function usualSpacing(bins: number, binMs: number): number {
  const daily = Math.max(Math.floor(LONGEST_SPAN_MS / binMs), Math.ceil(bins / SPANS.most));
  return Math.min(Math.ceil(bins / SPANS.stream), daily);
}

function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}
