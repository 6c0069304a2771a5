import type { ViewStatistics } from '../../math/spline-statistics.js';
import { type Basis, ORDER } from '../../math/splines.js';
import type { FrameWindow, View } from '../../windows/frame.js';
import { runIn } from '../../windows/runs.js';
import { basisFor, knotSpanMs } from '../shared/basis.js';
import { type Block, blockOf } from './block-statistics.js';

/** A view as its spline statistics, with a least value of 0 and a root mean square of 1: `reading = offset + scale * y`. */
export interface SplineView extends ViewStatistics, Basis {
  readonly variable: string;
  readonly offset: number;
  readonly scale: number;
  /** Splines x stations: `Phi^T o`. */
  readonly mass: Float32Array;
  /** Observed bins per station. */
  readonly counts: Float32Array;
}

/** A block, and the first of the view's splines that touches it. */
type Placed = Block & { readonly firstSpline: number };

/** In a stream, only the bins that the last frame did not have in the same blocks are read. */
export async function splineViewOf(
  view: View,
  window: FrameWindow | undefined,
  size: number,
  pause: () => Promise<void>,
): Promise<SplineView> {
  const basis = basisFor(view, window, size);
  const blocks: Placed[] = [];
  for (const [from, to] of runsOf(view.grid, window, size)) {
    const { Phi, first } = basisFor({ ...view, grid: view.grid.subarray(from, to) }, window, size);
    const block = blockOf(runIn(view, [from, to]), Phi);
    if (block.least < Infinity) blocks.push({ ...block, firstSpline: first - basis.first });
    await pause();
  }
  return { variable: view.variable, ...basis, ...joined(blocks, basis.Phi.columns, view.Y[0].length) };
}

/** Runs of bins `[from, to)` that are a whole number of knot spans, at least a hop long, and tied to absolute time. */
function runsOf(grid: Float64Array, window: FrameWindow | undefined, size: number): [number, number][] {
  if (!window) return [[0, grid.length]];
  const spanMs = knotSpanMs(window, size);
  const runOf = (bin: number) => Math.floor(grid[bin] / (spanMs * Math.ceil(window.hopMs / spanMs)));
  const starts = [...grid.keys()].filter((bin) => bin === 0 || runOf(bin) !== runOf(bin - 1));
  return starts.map((from, at) => [from, starts[at + 1] ?? grid.length]);
}

/** The statistics are linear in the readings, so each block's are shifted and scaled as it is added. */
function joined(blocks: readonly Placed[], p: number, n: number) {
  const offset = Math.min(...blocks.map(({ least }) => least));
  const [counts, squares] = [new Float32Array(n), new Float64Array(n)];
  for (const block of blocks) {
    const [shift, range] = [block.least - offset, block.range];
    for (let j = 0; j < n; j++) {
      counts[j] += block.counts[j];
      squares[j] +=
        shift * shift * block.counts[j] + 2 * shift * range * block.sums[j] + range * range * block.squares[j];
    }
  }
  const total = (values: Float32Array | Float64Array) => Float64Array.from(values).reduce((sum, x) => sum + x, 0);
  const scale = Math.sqrt(total(squares) / total(counts)) || 1;

  const [b, mass, G] = [p, p, ORDER * p].map((rows) => new Float32Array(rows * n));
  for (const block of blocks) {
    const first = block.firstSpline * n;
    addScaled(b.subarray(first), block.b, block.range / scale);
    addScaled(b.subarray(first), block.mass, (block.least - offset) / scale);
    addScaled(mass.subarray(first), block.mass, 1);
    addScaled(G.subarray(ORDER * first), block.G, 1);
  }
  return { offset, scale, counts, b, mass, G, yy: new Float32Array(squares.map((sum) => sum / scale ** 2)) };
}

function addScaled(target: Float32Array, values: Float32Array, factor: number): void {
  for (let at = 0; at < values.length; at++) target[at] += factor * values[at];
}
