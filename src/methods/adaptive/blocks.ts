import { innerRange, select } from '../../math/select.js';
import { runKernel, zeroRows } from '../../math/simd.js';
import type { View } from '../../windows/frame.js';
import { type Run, runCache, runIn } from '../../windows/runs.js';
import { type Knots, locate } from './knots.js';
import { WILD } from './outliers.js';
import { QUANTILE_SAMPLE } from './sample.js';

/** The width of a normal distribution from its first to its last decile, in standard deviations. */
const DECILE_WIDTH = 2.563;

/** All that the method needs from a run of bins of one view. */
export interface Block {
  /** Per bin, the network's winsorized mean; NaN where no station has a reading. */
  readonly centres: Float64Array;
  /** Knots x stations, from the knot at or before the first bin: `Phi^T (O * (Y - centre))` without the spikes. */
  readonly sums: readonly Float32Array[];
  /** Knots x stations: `Phi^T O` without the spikes. */
  readonly masses: readonly Float32Array[];
  /** Per station: the steps from one reading to the next, spikes included, and their total size. */
  readonly steps: Float32Array;
  readonly travel: Float32Array;
  /** The variance of a reading about its station's curve. */
  readonly noise: number;
}

const cached = runCache<Block>();

/**
 * Summarizes bins `[from, to)`, or recalls them from an earlier frame. `order` ranks the stations for sampling, and must
 * depend on their number alone.
 */
export function blockOf(view: View, knots: Knots, range: readonly [number, number], order: Int32Array): Block {
  const [run, phase] = [runIn(view, range), (knots.phase + range[0]) % knots.spacing];
  return cached(run, [phase, knots.spacing], () => summarize(run, { ...knots, phase }, order));
}

function summarize({ Y, O }: Run, knots: Knots, order: Int32Array): Block {
  const bins = Y.map((values, bin) => describeBin(values, O[bin], order));
  const usualSpread = bins.reduce((sum, { spread }) => sum + spread, 0) / bins.length;
  const fences = bins.map(({ spread }) => WILD * Math.max(spread, usualSpread) || Number.POSITIVE_INFINITY);
  const centres = Float64Array.from(bins, ({ centre }) => Math.fround(centre));
  const places = bins.map((_, bin) => locate(knots, bin));
  const knotCount = places[bins.length - 1].knot + 2;
  const [sums, masses, motion] = [knotCount, knotCount, 2].map((rows) => zeroRows(rows, order.length));
  runKernel('addBins', {
    counts: [bins.length],
    constants: [centres, fences, places.map(({ knot }) => knot), places.map(({ share }) => share)],
    inputs: [Y, O],
    outputs: [sums, masses, motion],
  });
  return { centres, sums, masses, steps: motion[0], travel: motion[1], noise: noiseOf({ Y, O }, centres, order) };
}

const sampled = new Float64Array(QUANTILE_SAMPLE);

function describeBin(values: Float32Array, observed: Uint8Array, order: Int32Array) {
  let size = 0;
  for (let rank = 0; rank < order.length && size < QUANTILE_SAMPLE; rank++) {
    sampled[size] = values[order[rank]];
    size += observed[order[rank]];
  }
  if (size === 0) return { centre: Number.NaN, spread: 0 };
  const [low, high] = innerRange(sampled.subarray(0, size), Math.round(size / 10));
  // A median would jump between clusters from bin to bin, and a plain mean would follow one wild sensor.
  const reach = (high - low) / 2;
  let sum = 0;
  for (let i = 0; i < size; i++) sum += Math.min(Math.max(sampled[i], low - reach), high + reach);
  return { centre: sum / size, spread: (high - low) / DECILE_WIDTH };
}

/** From the median step between a station's readings, which spikes and slow change hardly move. */
function noiseOf({ Y, O }: Run, centres: Float64Array, order: Int32Array): number {
  const sizes = new Float64Array(4 * QUANTILE_SAMPLE + Y.length);
  let count = 0;
  for (let rank = 0; rank < order.length && count < 4 * QUANTILE_SAMPLE; rank++) {
    let latest = Number.NaN;
    for (let bin = 0; bin < Y.length; bin++) {
      if (O[bin][order[rank]] === 0) continue;
      const deviation = Y[bin][order[rank]] - centres[bin];
      if (!Number.isNaN(latest)) sizes[count++] = Math.abs(deviation - latest);
      latest = deviation;
    }
  }
  // The median size of the difference of two normal values is 0.954 standard deviations.
  return count > 0 ? (select(sizes.subarray(0, count), count >> 1) / 0.954) ** 2 : 0;
}
