import { evenSample } from '../../math/sample.js';
import type { View } from '../../windows/frame.js';
import type { Scale } from '../records.js';
import { mean, type Series } from './series.js';

/** The mean of this many members is off by about a twentieth of their spread. */
const SAMPLED_MEMBERS = 400;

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

/** Taken from an even sample of `members`, so its cost does not grow with the network. */
export function portraitOf(view: View, members: readonly number[], scale: Scale): Portrait {
  const sample = evenSample(members, SAMPLED_MEMBERS);
  const { means, deviations } = momentsOf(view, sample);
  const isShape = scale === 'shape';
  const shifts = means.map((centre) => (isShape ? centre : 0));
  const factors = deviations.map((deviation) => (isShape ? inverse(deviation) : 1));
  const counts: number[] = [];
  let negatives = 0;
  let noughts = 0;
  const curve = view.Y.map((values, bin) => {
    const mask = view.O[bin];
    let sum = 0;
    let count = 0;
    for (let at = 0; at < sample.length; at++) {
      if (!mask[sample[at]]) continue;
      sum += (values[sample[at]] - shifts[at]) * factors[at];
      if (values[sample[at]] < 0) negatives++;
      if (values[sample[at]] === 0) noughts++;
      count++;
    }
    counts.push(count);
    return sum / count;
  });
  const zeros = shifts.map((shift, at) => -shift * factors[at]).filter((_, at) => deviations[at] >= 0);
  const readings = counts.reduce((sum, count) => sum + count, 0);
  const isAmount = negatives <= 0.01 * readings;
  return {
    curve,
    coverage: counts.map((count) => count / sample.length),
    reporting: zeros.length / sample.length,
    swing: mean([...deviations]),
    idle: noughts / readings,
    zero: isAmount ? typicalZero(zeros) : NaN,
  };
}

/** One station's reading in a bin, in standard deviations from its mean in the window; NaN for a gap. */
export function standardized(view: View, station: number): (bin: number) => number {
  const { means, deviations } = momentsOf(view, [station]);
  return (bin) => (view.O[bin][station] ? (view.Y[bin][station] - means[0]) * inverse(deviations[0]) : NaN);
}

/** Their mean. A station that barely moves has its zero very far down, and is held to three times the median. */
function typicalZero(zeros: Float64Array): number {
  const median = zeros.toSorted()[zeros.length >> 1];
  return mean(Array.from(zeros, (zero) => Math.max(zero, 3 * median)));
}

/** A constant station stays at 0. */
const inverse = (deviation: number) => (deviation > 0 ? 1 / deviation : 0);

/** By Welford's update, which is exact for a constant. NaN for a station without readings. */
function momentsOf({ Y, O }: View, stations: readonly number[]) {
  const [counts, means, squares] = [0, 1, 2].map(() => new Float64Array(stations.length));
  Y.forEach((values, bin) => {
    const mask = O[bin];
    for (let at = 0; at < stations.length; at++) {
      if (!mask[stations[at]]) continue;
      const value = values[stations[at]];
      const step = value - means[at];
      means[at] += step / ++counts[at];
      squares[at] += step * (value - means[at]);
    }
  });
  return { means, deviations: squares.map((sum, at) => Math.sqrt(sum / counts[at])) };
}
