import { evenSample } from '../../math/sample.js';
import type { View } from '../../windows/frame.js';
import type { Scale } from '../records.js';
import { mean, type Series } from './series.js';

/** The mean of this many members is off by about a fourteenth of their spread. */
const SAMPLED_MEMBERS = 200;

/** What a minority reads is not what the cluster is. */
export const isReported = ({ reporting }: Portrait) => reporting >= 0.5;

/** What some stations read of one variable, on the scale on which they were compared. */
export interface Portrait {
  /** Their mean per bin, or NaN. Under `shape`, each counts in standard deviations from its own mean. */
  readonly curve: Series;
  /** The share of them that has a reading, per bin. */
  readonly coverage: Series;
  /** The share of them that has any reading. */
  readonly reporting: number;
  /** The mean of their standard deviations, in the readings' units. */
  readonly swing: number;
  /** The share of their readings that are 0. */
  readonly idle: number;
  /** Where a reading of 0 lies on the curve's scale. NaN if negative readings are common, so that ratios mean nothing. */
  readonly zero: number;
}

/** One per group of stations. Each is taken from an even sample, so its cost does not grow with the network. */
export function portraitsOf(view: View, groups: readonly (readonly number[])[], scale: Scale): Portrait[] {
  const samples = groups.map((members) => evenSample(members, SAMPLED_MEMBERS));
  const curves = curvesOf(view, samples.flat());
  return samples.map(({ length }) => portraitOf(view, curves.splice(0, length), scale));
}

function portraitOf(view: View, sample: readonly Float32Array[], scale: Scale): Portrait {
  const [sums, counts] = [new Float64Array(view.grid.length), new Uint32Array(view.grid.length)];
  const zeros: number[] = [];
  const deviations: number[] = [];
  let [readings, negatives, noughts] = [0, 0, 0];
  for (const values of sample) {
    const { centre, deviation } = momentsOf(values);
    if (Number.isNaN(deviation)) continue;
    const shift = scale === 'shape' ? centre : 0;
    const factor = scale === 'shape' ? inverse(deviation) : 1;
    zeros.push(-shift * factor);
    deviations.push(deviation);
    for (let bin = 0; bin < values.length; bin++) {
      const value = values[bin];
      if (Number.isNaN(value)) continue;
      sums[bin] += (value - shift) * factor;
      counts[bin]++;
      readings++;
      if (value < 0) negatives++;
      else if (value === 0) noughts++;
    }
  }
  return {
    curve: view.Y.map((_, bin) => sums[bin] / counts[bin]),
    coverage: view.Y.map((_, bin) => counts[bin] / sample.length),
    reporting: zeros.length / sample.length,
    swing: mean(deviations),
    idle: noughts / readings,
    zero: negatives <= 0.01 * readings ? typicalZero(zeros) : NaN,
  };
}

/** One station's reading in a bin, in standard deviations from its mean in the window; NaN for a gap. */
export function standardized(view: View, station: number): (bin: number) => number {
  const [values] = curvesOf(view, [station]);
  const { centre, deviation } = momentsOf(values);
  return (bin) => (values[bin] - centre) * inverse(deviation);
}

/** Their mean. A station that barely moves has its zero very far down, and is held to three times the median. */
function typicalZero(zeros: Series): number {
  const median = zeros.toSorted((a, b) => a - b)[zeros.length >> 1];
  return mean(zeros.map((zero) => Math.max(zero, 3 * median)));
}

/** A constant station stays at 0. */
const inverse = (deviation: number) => (deviation > 0 ? 1 / deviation : 0);

/** Each station's readings, with NaN for gaps. One pass serves all, since the view outgrows the CPU's cache. */
function curvesOf({ Y, O }: View, stations: readonly number[]): Float32Array[] {
  const bins = Y.length;
  const all = new Float32Array(stations.length * bins);
  for (let bin = 0; bin < bins; bin++) {
    const [values, mask] = [Y[bin], O[bin]];
    for (let at = 0; at < stations.length; at++) all[at * bins + bin] = mask[stations[at]] ? values[stations[at]] : NaN;
  }
  return stations.map((_, at) => all.subarray(at * bins, (at + 1) * bins));
}

/** Summed from the first reading, which is exact for a constant. NaN without readings. */
function momentsOf(values: Float32Array) {
  const origin = values.find((value) => !Number.isNaN(value)) ?? NaN;
  let [count, sum, squares] = [0, 0, 0];
  for (let bin = 0; bin < values.length; bin++) {
    const step = values[bin] - origin;
    if (Number.isNaN(step)) continue;
    count++;
    sum += step;
    squares += step * step;
  }
  return { centre: origin + sum / count, deviation: Math.sqrt(squares / count - (sum / count) ** 2) };
}
