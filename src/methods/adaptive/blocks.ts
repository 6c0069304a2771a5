import type { View } from '../../windows/frame.js';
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

interface Rows extends Pick<View, 'Y' | 'O'> {
  readonly knots: Knots;
  readonly order: Int32Array;
}

/** Keyed by a block's first row, so an entry is freed when the window has passed it. */
const known = new WeakMap<Float32Array, { rows: Rows; block: Block }>();

/**
 * Summarizes bins `[from, to)`, or recalls them from an earlier frame. `order` ranks the stations for sampling, and must
 * depend on their number alone.
 */
export function blockOf(view: View, knots: Knots, [from, to]: readonly [number, number], order: Int32Array): Block {
  const phase = (knots.phase + from) % knots.spacing;
  const rows = { Y: view.Y.slice(from, to), O: view.O.slice(from, to), knots: { ...knots, phase }, order };
  const earlier = known.get(rows.Y[0]);
  if (earlier && isSame(earlier.rows, rows)) return earlier.block;
  const block = summarize(rows);
  known.set(rows.Y[0], { rows, block });
  return block;
}

function isSame(a: Rows, b: Rows): boolean {
  return (
    a.knots.phase === b.knots.phase &&
    a.knots.spacing === b.knots.spacing &&
    a.Y.length === b.Y.length &&
    a.Y.every((row, bin) => row === b.Y[bin] && a.O[bin] === b.O[bin])
  );
}

function summarize(rows: Rows): Block {
  const n = rows.order.length;
  const bins = rows.Y.map((values, bin) => describeBin(values, rows.O[bin], rows.order));
  const usualSpread = bins.reduce((sum, { spread }) => sum + spread, 0) / bins.length;
  const knotCount = locate(rows.knots, bins.length - 1).knot + 2;
  const perKnot = () => Array.from({ length: knotCount }, () => new Float32Array(n));
  const centres = Float64Array.from(bins, ({ centre }) => centre);
  const block = {
    centres,
    sums: perKnot(),
    masses: perKnot(),
    steps: new Float32Array(n),
    travel: new Float32Array(n),
    noise: noiseOf(rows, centres),
  };
  const scratch = { latest: new Float32Array(n).fill(Number.NaN), present: new Int32Array(n) };
  bins.forEach(({ spread }, bin) => {
    addBin(block, rows, bin, WILD * Math.max(spread, usualSpread) || Number.POSITIVE_INFINITY, scratch);
  });
  return block;
}

/** `latest` holds each station's last reading in the block. */
function addBin(
  block: Block,
  rows: Rows,
  bin: number,
  fence: number,
  { latest, present }: { latest: Float32Array; present: Int32Array },
): void {
  const { centres, steps, travel } = block;
  const [values, centre] = [rows.Y[bin], centres[bin]];
  const { knot, share } = locate(rows.knots, bin);
  const [leftSums, rightSums] = block.sums.slice(knot);
  const [leftMasses, rightMasses] = block.masses.slice(knot);
  const count = listPresent(rows.O[bin], present);
  for (let at = 0; at < count; at++) {
    const j = present[at];
    const value = values[j];
    const step = Math.abs(value - latest[j]);
    latest[j] = value;
    if (step >= 0) {
      steps[j]++;
      travel[j] += step;
    }
    const deviation = value - centre;
    if (Math.abs(deviation) > fence && isSpike(rows, centres, bin, j, fence)) continue;
    leftSums[j] += (1 - share) * deviation;
    leftMasses[j] += 1 - share;
    rightSums[j] += share * deviation;
    rightMasses[j] += share;
  }
}

/** Lists the stations that have a reading, and counts them. It has no branch for scattered gaps to mislead. */
function listPresent(observed: Uint8Array, present: Int32Array): number {
  let count = 0;
  for (let j = 0; j < observed.length; j++) {
    present[count] = j;
    count += observed[j];
  }
  return count;
}

/** Whether a reading that is far from the network is also far beyond the station's nearest readings. */
function isSpike({ Y, O }: Rows, centres: Float64Array, bin: number, station: number, fence: number): boolean {
  const deviation = Y[bin][station] - centres[bin];
  let hasNeighbour = false;
  for (let direction = -1; direction <= 1; direction += 2) {
    let other = bin + direction;
    while (other >= 0 && other < Y.length && O[other][station] === 0) other += direction;
    if (other < 0 || other >= Y.length) continue;
    if (Math.sign(deviation) * (deviation - (Y[other][station] - centres[other])) < fence) return false;
    hasNeighbour = true;
  }
  return hasNeighbour;
}

function describeBin(values: Float32Array, observed: Uint8Array, order: Int32Array) {
  const panel = new Float32Array(Math.min(QUANTILE_SAMPLE, order.length));
  let size = 0;
  for (let rank = 0; rank < order.length && size < panel.length; rank++) {
    if (observed[order[rank]]) panel[size++] = values[order[rank]];
  }
  if (size === 0) return { centre: Number.NaN, spread: 0 };
  const sorted = panel.subarray(0, size).sort();
  const tail = Math.round(size / 10);
  const [low, high] = [sorted[tail], sorted[size - 1 - tail]];
  // A median would jump between clusters from bin to bin, and a plain mean would follow one wild sensor.
  const reach = (high - low) / 2;
  let sum = 0;
  for (let i = 0; i < size; i++) sum += Math.min(Math.max(sorted[i], low - reach), high + reach);
  return { centre: sum / size, spread: (high - low) / DECILE_WIDTH };
}

/** From the median step between a station's readings, which spikes and slow change hardly move. */
function noiseOf({ Y, O, order }: Rows, centres: Float64Array): number {
  const sizes: number[] = [];
  for (let rank = 0; rank < order.length && sizes.length < 4 * QUANTILE_SAMPLE; rank++) {
    let latest = Number.NaN;
    for (let bin = 0; bin < Y.length; bin++) {
      if (O[bin][order[rank]] === 0) continue;
      const deviation = Y[bin][order[rank]] - centres[bin];
      if (!Number.isNaN(latest)) sizes.push(Math.abs(deviation - latest));
      latest = deviation;
    }
  }
  // The median size of the difference of two normal values is 0.954 standard deviations.
  return sizes.length ? (new Float32Array(sizes).sort()[sizes.length >> 1] / 0.954) ** 2 : 0;
}
