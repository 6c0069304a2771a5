import type { Frame, View } from '../../windows/frame.js';
import { type Block, blockOf } from './blocks.js';
import { type Knots, knotsOf, locate } from './knots.js';
import { quantile } from './sample.js';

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
  /** `W * C`: each station's local mean deviation from the network, times the weight of the readings behind it. */
  readonly known: Float32Array;
  /** `1 - W`, from 0 where a station has as many readings as is usual to 1 where it has none. */
  readonly unknown: Float32Array;
  /** Per row: the mean of `W`. */
  readonly rowWeights: Float64Array;
  /** Per station: the sum of `W * C^2`. */
  readonly energy: Float64Array;
  readonly views: readonly TableView[];
}

type Cells = Omit<Table, 'views'>;

export async function tableOf(frame: Frame, order: Int32Array, pause: () => Promise<void>, spans?: number) {
  const n = frame.stations.length;
  const layouts = frame.views.map((view) => knotsOf(view, frame.window, spans));
  const rows = layouts.reduce((sum, { count }) => sum + count, 0);
  const cells: Cells = {
    rows,
    stations: n,
    known: new Float32Array(rows * n),
    unknown: new Float32Array(rows * n),
    rowWeights: new Float64Array(rows),
    energy: new Float64Array(n),
  };
  const views: TableView[] = [];
  let firstRow = 0;
  for (const [v, knots] of layouts.entries()) {
    const blocks: Block[] = [];
    for (const range of knots.blocks) {
      blocks.push(blockOf(frame.views[v], knots, range, order));
      await pause();
    }
    views.push(addView(cells, firstRow, frame.views[v], knots, blocks, order));
    firstRow += knots.count;
  }
  return { ...cells, views } satisfies Table;
}

function addView(cells: Cells, firstRow: number, view: View, knots: Knots, blocks: Block[], order: Int32Array) {
  const n = cells.stations;
  const sums = cells.known.subarray(firstRow * n, (firstRow + knots.count) * n);
  const masses = cells.unknown.subarray(firstRow * n, (firstRow + knots.count) * n);
  const centres = new Float64Array(view.grid.length);
  blocks.forEach((block, b) => {
    const [from] = knots.blocks[b];
    centres.set(block.centres, from);
    addBlock(sums, block.sums, locate(knots, from).knot * n, n);
    addBlock(masses, block.masses, locate(knots, from).knot * n, n);
  });

  const { levels, widths, sharpness } = networkAtKnots(knots, centres);
  const { usualMasses, variance } = surveyKnots(sums, masses, widths, order);
  // A local mean of readings with variance s^2 and weights phi has variance s^2 sum(phi^2) / sum(phi)^2.
  const noise = mean(blocks.map((block) => block.noise)) * sharpness;
  const noiseVariance = widths.reduce((sum, width, i) => sum + (width > 0 ? (noise * width) / usualMasses[i] : 0), 0);
  const worth = variance > 0 ? Math.max(LEAST_WORTH, 1 - noiseVariance / variance) : LEAST_WORTH;
  const scales = widths.map((width) => (variance > 0 ? Math.sqrt((worth * width) / variance) : 0));
  scales.forEach((scale, i) => {
    weighRow(cells, firstRow + i, scale, usualMasses[i]);
  });
  return {
    knots,
    unordered: view.unordered,
    firstRow,
    centres,
    levels,
    scales,
    worth,
    roughness: roughnessOf(blocks, n),
  };
}

/** A block shares at most its first two knots with those before it. */
function addBlock(target: Float32Array, values: Float32Array, start: number, n: number): void {
  const end = Math.min(values.length, target.length - start);
  const shared = Math.min(2 * n, end);
  for (let at = 0; at < shared; at++) target[start + at] += values[at];
  if (end > shared) target.set(values.subarray(shared, end), start + shared);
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

/** From a sample: each knot's usual mass, and the stations' variance summed over bins, with the top tenth cut back. */
function surveyKnots(sums: Float32Array, masses: Float32Array, widths: Float64Array, order: Int32Array) {
  const n = order.length;
  const [massSums, holders] = [new Float64Array(widths.length), new Float64Array(widths.length)];
  const totalWidth = widths.reduce((sum, width) => sum + width, 0);
  const energies: number[] = [];
  for (let rank = 0; rank < n && energies.length < 256; rank++) {
    let energy = 0;
    let covered = 0;
    for (let i = 0, at = order[rank]; i < widths.length; i++, at += n) {
      if (masses[at] === 0) continue;
      massSums[i] += masses[at];
      holders[i]++;
      energy += widths[i] * (sums[at] / masses[at]) ** 2;
      covered += widths[i];
    }
    if (covered > 0) energies.push((energy * totalWidth) / covered);
  }
  const cap = 4 * quantile(Float64Array.from(energies).sort(), 0.9) || Number.POSITIVE_INFINITY;
  return {
    usualMasses: massSums.map((sum, i) => (holders[i] > 0 ? sum / holders[i] : widths[i] || 1)),
    variance: mean(energies.map((energy) => Math.min(energy, cap))),
  };
}

/** A view's values have a norm of about 1. This limit keeps a sensor that reads 1e30 within float32. */
const LARGEST_VALUE = 100;

/** Turns one row's sums and masses, in place, into `W * C` and `1 - W`. */
function weighRow(
  { known, unknown, energy, rowWeights, stations: n }: Cells,
  row: number,
  scale: number,
  usual: number,
) {
  const perMass = 1 / usual;
  let total = 0;
  for (let j = 0, at = row * n; j < n; j++, at++) {
    const mass = unknown[at];
    const weight = Math.min(1, mass * perMass);
    let value = mass > 0 ? (scale * known[at]) / mass : 0;
    if (!(Math.abs(value) <= LARGEST_VALUE)) value = value < 0 ? -LARGEST_VALUE : LARGEST_VALUE;
    known[at] = weight * value;
    unknown[at] = 1 - weight;
    energy[j] += weight * value * value;
    total += weight;
  }
  rowWeights[row] = total / n;
}

function roughnessOf(blocks: readonly Block[], n: number): Float64Array {
  const [travel, steps] = [new Float64Array(n), new Float64Array(n)];
  for (const block of blocks) {
    for (let j = 0; j < n; j++) {
      travel[j] += block.travel[j];
      steps[j] += block.steps[j];
    }
  }
  for (let j = 0; j < n; j++) travel[j] = steps[j] >= LEAST_STEPS ? travel[j] / steps[j] : Number.NaN;
  return travel;
}

const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
