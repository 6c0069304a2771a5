import { withinFloat32 } from '../../math/float32.js';
import type { Block } from './blocks.js';
import { type Knots, locate } from './knots.js';
import { firstOf, QUANTILE_SAMPLE } from './sample.js';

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
}

/** A block's share of a knot. */
interface Part {
  readonly sums: Float32Array;
  readonly masses: Float32Array;
}

/** Keyed by the first part's sums, so an entry is freed with its block. */
const made = new WeakMap<Float32Array, { parts: readonly Part[]; row: Row }>();

/** A view's rows. Only those that a new block touches are computed. */
export function rowsOf(knots: Knots, blocks: readonly Block[], order: Int32Array): Row[] {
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
    const row = rowOf(parts, order);
    made.set(parts[0].sums, { parts, row });
    return row;
  });
}

function rowOf([first, ...others]: readonly Part[], order: Int32Array): Row {
  const [known, unknown] = [first.sums.slice(), first.masses.slice()];
  for (const { sums, masses } of others) {
    for (let j = 0; j < known.length; j++) {
      known[j] += sums[j];
      unknown[j] += masses[j];
    }
  }
  const holders = firstOf(order, QUANTILE_SAMPLE, (j) => unknown[j] > 0);
  const usualMass = holders.reduce((sum, j) => sum + unknown[j], 0) / holders.length || 1;
  for (let j = 0; j < known.length; j++) {
    // The larger of the two masses, without a branch: it would go either way at random.
    const larger = (unknown[j] + usualMass + Math.abs(unknown[j] - usualMass)) / 2;
    known[j] = withinFloat32(known[j] / larger);
    unknown[j] = (larger - unknown[j]) / usualMass;
  }
  return { known, unknown, usualMass };
}
