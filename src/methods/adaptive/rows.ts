import { FLOAT32_LIMIT } from '../../math/float32.js';
import { innerRange } from '../../math/select.js';
import { runKernel, zeroRows } from '../../math/simd.js';
import { gatherInto } from '../../windows/stations.js';
import type { Block } from './blocks.js';
import { type Knots, locate } from './knots.js';
import { QUANTILE_SAMPLE, type Sampling } from './sample.js';

/**
 * One knot of one view, per station. `C` is the station's mean deviation from the network around the knot, in the
 * readings' units. Its weight `W` runs from 0 without readings to 1 with as many as is usual there.
 */
export interface Row {
  /** `W * C`. */
  readonly known: Float32Array;
  /** `1 - W`. */
  readonly unknown: Float32Array;
  /** The mean of `Phi^T O` over stations that have readings here. */
  readonly usualMass: number;
  /** The same for the panel alone. */
  readonly panel: Pick<Row, 'known' | 'unknown'>;
  /** Of `C`, from the first to the last decile of a sample of the stations; 0 without readings. */
  readonly spread: number;
}

/** A block's share of a knot. */
interface Part {
  readonly sums: Float32Array;
  readonly masses: Float32Array;
}

/** Keyed by the first part's sums, so an entry is freed with its block. */
const made = new WeakMap<Float32Array, { parts: readonly Part[]; row: Row }>();

/** A view's rows. Only those that a new block touches are computed. */
export function rowsOf(knots: Knots, blocks: readonly Block[], sampling: Sampling): Row[] {
  const partsOf = Array.from({ length: knots.count }, (): Part[] => []);
  blocks.forEach(({ sums, masses }, b) => {
    const first = locate(knots, knots.blocks[b][0]).knot;
    for (let i = 0; i < sums.length; i++) partsOf[first + i]?.push({ sums: sums[i], masses: masses[i] });
  });
  return partsOf.map((parts) => {
    const earlier = made.get(parts[0].sums);
    if (earlier?.parts.length === parts.length && parts.every(({ sums }, p) => sums === earlier.parts[p].sums)) {
      return earlier.row;
    }
    const row = rowOf(parts, sampling);
    made.set(parts[0].sums, { parts, row });
    return row;
  });
}

function rowOf(parts: readonly Part[], { order, panel }: Sampling): Row {
  const [sums, masses] = [parts.map((part) => part.sums), parts.map((part) => part.masses)];
  let holders = 0;
  let total = 0;
  for (let rank = 0; rank < order.length && holders < QUANTILE_SAMPLE; rank++) {
    const before = total;
    for (let part = 0; part < masses.length; part++) total += masses[part][order[rank]];
    if (total > before) holders++;
  }
  const usualMass = total / holders || 1;
  const [known, unknown] = zeroRows(2, order.length);
  const counts = [parts.length, usualMass, FLOAT32_LIMIT];
  runKernel('weigh', { counts, inputs: [sums, masses], outputs: [[known, unknown]] });
  const ofPanel = (row: Float32Array) =>
    panel.length < row.length ? gatherInto(new Float32Array(panel.length), row, panel) : row;
  const spread = spreadOf(known, unknown, order);
  return { known, unknown, usualMass, spread, panel: { known: ofPanel(known), unknown: ofPanel(unknown) } };
}

const sampled = new Float64Array(QUANTILE_SAMPLE);

function spreadOf(known: Float32Array, unknown: Float32Array, order: Int32Array): number {
  let size = 0;
  for (let rank = 0; rank < Math.min(order.length, QUANTILE_SAMPLE); rank++) {
    const j = order[rank];
    if (unknown[j] < 1) sampled[size++] = known[j] / (1 - unknown[j]);
  }
  const [low, high] = innerRange(sampled.subarray(0, size), Math.round((size - 1) / 10));
  return high - low || 0;
}
