import { withinFloat32 } from '../../math/float32.js';
import type { Frame, View } from '../../windows/frame.js';
import { type Block, blockOf } from './blocks.js';
import { emphasized } from './emphasis.js';
import { type Knots, knotsOf, locate } from './knots.js';
import { type Row, rowsOf } from './rows.js';
import { QUANTILE_SAMPLE, quantile } from './sample.js';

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

/** Some stations' columns of the table, as `W * C` in the readings' units and `1 - W`, each rows x stations. */
export interface Columns {
  readonly shape: [rows: number, stations: number];
  /** Per row, what takes the units off. */
  readonly scales: Float32Array;
  readonly known: Float32Array;
  readonly unknown: Float32Array;
}

export async function tableOf(
  frame: Frame,
  order: Int32Array,
  pause: () => Promise<void>,
  spans?: number,
): Promise<Table> {
  const views: TableView[] = [];
  let rows = 0;
  for (const view of frame.views) {
    const knots = knotsOf(view, frame.window, spans);
    const blocks: Block[] = [];
    for (const range of knots.blocks) {
      blocks.push(blockOf(view, knots, range, order));
      await pause();
    }
    views.push({ firstRow: rows, ...describeView(view, knots, blocks, order, frame.window !== undefined) });
    rows += knots.count;
    await pause();
  }
  return { rows, stations: frame.stations.length, views };
}

/** @param stations Ascending. @param spare Columns of the same table whose memory may be written over. */
export function columnsOf({ rows, views }: Table, stations: Int32Array, spare?: Columns): Columns {
  const n = stations.length;
  const known = spare?.known.subarray(0, rows * n) ?? new Float32Array(rows * n);
  const unknown = spare?.unknown.subarray(0, rows * n) ?? new Float32Array(rows * n);
  const isRun = stations[n - 1] - stations[0] === n - 1;
  const copy = (row: Float32Array, target: Float32Array, first: number) => {
    if (isRun) target.set(row.subarray(stations[0], stations[0] + n), first);
    else for (let s = 0; s < n; s++) target[first + s] = row[stations[s]];
  };
  const scales = new Float32Array(rows);
  for (const view of views) {
    view.rows.forEach((row, i) => {
      scales[view.firstRow + i] = withinFloat32(view.scales[i]);
      copy(row.known, known, (view.firstRow + i) * n);
      copy(row.unknown, unknown, (view.firstRow + i) * n);
    });
  }
  return { shape: [rows, n], scales, known, unknown };
}

function describeView(
  { grid, unordered }: View,
  knots: Knots,
  blocks: readonly Block[],
  order: Int32Array,
  isStream: boolean,
) {
  const centres = new Float64Array(grid.length);
  for (const [b, block] of blocks.entries()) centres.set(block.centres, knots.blocks[b][0]);
  const rows = rowsOf(knots, blocks, order);
  const { levels, widths, sharpness } = networkAtKnots(knots, centres);
  const variance = varianceOf(rows, widths, order);
  // A local mean of readings with variance s^2 and weights phi has variance s^2 sum(phi^2) / sum(phi)^2.
  const noise = mean(blocks.map((block) => block.noise)) * sharpness;
  const noiseVariance = widths.reduce((sum, width, i) => sum + (noise * width) / rows[i].usualMass, 0);
  const worth = Math.max(LEAST_WORTH, 1 - noiseVariance / variance || 0);
  const weights = isStream ? emphasized(widths, rows, order) : widths;
  const total = isStream ? varianceOf(rows, weights, order) : variance;
  const scales = weights.map((weight) => (total > 0 ? Math.sqrt((worth * weight) / total) : 0));
  return { knots, unordered, centres, rows, levels, scales, worth, roughness: roughnessOf(blocks, order.length) };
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

/** From a sample: the stations' variance summed over bins, with those far beyond the last decile cut back. */
function varianceOf(rows: readonly Row[], widths: Float64Array, order: Int32Array): number {
  const totalWidth = widths.reduce((sum, width) => sum + width, 0);
  const energies: number[] = [];
  for (let rank = 0; rank < order.length && energies.length < QUANTILE_SAMPLE; rank++) {
    const j = order[rank];
    let energy = 0;
    let covered = 0;
    for (let i = 0; i < rows.length; i++) {
      const weight = 1 - rows[i].unknown[j];
      if (weight <= 0) continue;
      energy += widths[i] * (rows[i].known[j] / weight) ** 2;
      covered += widths[i];
    }
    if (covered > 0 && Number.isFinite(energy)) energies.push((energy * totalWidth) / covered);
  }
  const cap = 4 * quantile(new Float64Array(energies).sort(), 0.9) || Number.POSITIVE_INFINITY;
  return mean(energies.map((energy) => Math.min(energy, cap)));
}

function roughnessOf(blocks: readonly Block[], n: number): Float64Array {
  const roughness = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    let travel = 0;
    let steps = 0;
    for (let b = 0; b < blocks.length; b++) {
      travel += blocks[b].travel[j];
      steps += blocks[b].steps[j];
    }
    roughness[j] = steps >= LEAST_STEPS ? travel / steps : Number.NaN;
  }
  return roughness;
}

const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
