import { withinFloat32 } from '../../math/float32.js';
import type { Frame, View } from '../../windows/frame.js';
import { type Block, blockOf } from './blocks.js';
import { emphasisOf } from './emphasis.js';
import { type Knots, knotsOf, locate } from './knots.js';
import { type Row, rowsOf } from './rows.js';
import { firstOf, QUANTILE_SAMPLE, quantile, type Sampling } from './sample.js';

/** A view that seems to be all noise keeps this worth, because the estimate of noise can be wrong. */
const LEAST_WORTH = 0.02;

/** Fewer steps between readings say little of how rough a station is. */
const LEAST_STEPS = 8;

/** How one view's knots stand in the table: `reading = level + value / scale`. */
export interface TableView {
  readonly knots: Knots;
  readonly unordered?: boolean;
  readonly firstRow: number;
  /** Per bin: the network's centre, or NaN. */
  readonly centres: Float64Array;
  /** Per knot. A knot without readings has scale 0. */
  readonly rows: readonly Row[];
  readonly levels: Float64Array;
  readonly scales: Float64Array;
  /** The share of the variance between stations that is not noise. */
  readonly worth: number;
  /** Per station: the mean size of a step between readings, or NaN. */
  readonly roughness: Float64Array;
}

/** A frame without units, as the knots of all views x stations. */
export interface Table {
  readonly rows: number;
  readonly stations: number;
  readonly views: readonly TableView[];
}

/** The panel's columns of the table, as `W * C` in the readings' units and `1 - W`, each rows x stations. */
export interface Columns {
  readonly shape: [rows: number, stations: number];
  /** Per row, what takes the units off. */
  readonly scales: Float32Array;
  readonly known: Float32Array;
  readonly unknown: Float32Array;
}

export async function tableOf(
  frame: Frame,
  sampling: Sampling,
  pause: () => Promise<void>,
  spans?: number,
): Promise<Table> {
  const views: TableView[] = [];
  let rows = 0;
  for (const view of frame.views) {
    const knots = knotsOf(view, frame.window, spans);
    const blocks: Block[] = [];
    for (const range of knots.blocks) {
      blocks.push(blockOf(view, knots, range, sampling.order));
      await pause();
    }
    views.push({ firstRow: rows, ...describeView(view, knots, blocks, sampling, frame.window !== undefined) });
    rows += knots.count;
    await pause();
  }
  return { rows, stations: frame.stations.length, views };
}

export function columnsOf({ views }: Table): Columns {
  const rows = views.flatMap((view) => view.rows);
  const n = rows[0].panel.known.length;
  const [known, unknown] = [new Float32Array(rows.length * n), new Float32Array(rows.length * n)];
  rows.forEach(({ panel }, i) => {
    known.set(panel.known, i * n);
    unknown.set(panel.unknown, i * n);
  });
  const scales = Float32Array.from(
    views.flatMap((view) => [...view.scales]),
    withinFloat32,
  );
  return { shape: [rows.length, n], scales, known, unknown };
}

function describeView(
  { grid, unordered }: View,
  knots: Knots,
  blocks: readonly Block[],
  sampling: Sampling,
  isStream: boolean,
) {
  const centres = new Float64Array(grid.length);
  for (const [b, block] of blocks.entries()) centres.set(block.centres, knots.blocks[b][0]);
  const rows = rowsOf(knots, blocks, sampling);
  const { levels, widths, sharpness } = networkAtKnots(knots, centres);
  const variance = varianceOf(rows, widths, sampling.panelOrder);
  // A local mean of readings with variance s^2 and weights phi has variance s^2 sum(phi^2) / sum(phi)^2.
  const noise = mean(blocks.map((block) => block.noise)) * sharpness;
  const noiseVariance = widths.reduce((sum, width, i) => sum + (noise * width) / rows[i].usualMass, 0);
  const worth = Math.max(LEAST_WORTH, 1 - noiseVariance / variance || 0);
  const spreads = rows.map(({ spread }) => spread);
  const weights = isStream ? Float64Array.from(emphasisOf(spreads, 2), (share, i) => share * widths[i]) : widths;
  const total = isStream ? varianceOf(rows, weights, sampling.panelOrder) : variance;
  const scales = weights.map((weight) => (total > 0 ? Math.sqrt((worth * weight) / total) : 0));
  const roughness = roughnessOf(blocks, sampling.order.length);
  return { knots, unordered, centres, rows, levels, scales, worth, roughness };
}

/** Per knot, the network's level and the bins that the knot stands for; and `sum(phi^2) / sum(phi)` over all. */
function networkAtKnots(knots: Knots, centres: Float64Array) {
  const [sums, widths] = [new Float64Array(knots.count + 1), new Float64Array(knots.count + 1)];
  let squares = 0;
  let bins = 0;
  centres.forEach((centre, bin) => {
    if (Number.isNaN(centre)) return;
    const { knot, share } = locate(knots, bin);
    sums[knot] += (1 - share) * centre;
    widths[knot] += 1 - share;
    sums[knot + 1] += share * centre;
    widths[knot + 1] += share;
    squares += (1 - share) ** 2 + share ** 2;
    bins++;
  });
  const levels = sums.slice(0, -1).map((sum, i) => (widths[i] > 0 ? sum / widths[i] : 0));
  return { levels, widths: widths.slice(0, -1), sharpness: squares / bins };
}

/** From the panel: the stations' variance summed over bins, with those far beyond the last decile cut back. */
function varianceOf(rows: readonly Row[], widths: Float64Array, order: Int32Array): number {
  const totalWidth = widths.reduce((sum, width) => sum + width, 0);
  const sample = firstOf(order, QUANTILE_SAMPLE, (j) => rows.some(({ panel }) => panel.unknown[j] < 1));
  const [sums, covered] = [new Float64Array(sample.length), new Float64Array(sample.length)];
  rows.forEach(({ panel: { known, unknown } }, i) => {
    for (let at = 0; at < sample.length; at++) {
      const weight = 1 - unknown[sample[at]];
      if (weight <= 0) continue;
      const value = known[sample[at]] / weight;
      sums[at] += widths[i] * value * value;
      covered[at] += widths[i];
    }
  });
  const energies = sums.map((sum, at) => (sum * totalWidth) / covered[at]).filter(Number.isFinite);
  const cap = 4 * quantile(energies.sort(), 0.9) || Number.POSITIVE_INFINITY;
  return energies.reduce((sum, energy) => sum + Math.min(energy, cap), 0) / energies.length;
}

function roughnessOf(blocks: readonly Block[], n: number): Float64Array {
  const [travels, counts] = [new Float64Array(n), new Float64Array(n)];
  for (const { travel, steps } of blocks) {
    for (let j = 0; j < n; j++) {
      travels[j] += travel[j];
      counts[j] += steps[j];
    }
  }
  for (let j = 0; j < n; j++) travels[j] = counts[j] >= LEAST_STEPS ? travels[j] / counts[j] : Number.NaN;
  return travels;
}

const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
