import { evenSample } from '../../math/sample.js';
import { select } from '../../math/select.js';
import type { View } from '../../windows/frame.js';
import type { Scale } from '../records.js';
import { mean, type Series } from './series.js';

/** The mean of this many members is off by about a tenth of their spread. */
const SAMPLED_MEMBERS = 100;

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
  const { values, masks, width } = gathered(view, Int32Array.from(samples.flat()));
  let end = 0;
  return samples.map(({ length }) => {
    end += length;
    const part = { values: values.subarray(end - length), masks: masks.subarray(end - length) };
    return portraitOf({ ...part, width, stations: length, bins: view.Y.length }, scale);
  });
}

/** Some stations' readings, and 0 in gaps. A bin's entries lie `width` after those of the bin before. */
interface Gathered {
  readonly values: Float32Array;
  readonly masks: Uint8Array;
  readonly width: number;
  readonly stations: number;
  readonly bins: number;
}

// Gaps are scattered, and a branch on each would often be guessed wrong, so these loops multiply by the mask.
function portraitOf(sample: Gathered, scale: Scale): Portrait {
  const { values, masks, width, stations, bins } = sample;
  const { centres, deviations, counts } = momentsOf(sample);
  const shifts = centres.map((centre) => (scale === 'shape' && centre) || 0);
  const factors = deviations.map((deviation) => (scale === 'shape' ? inverse(deviation) : 1));
  const [curve, coverage]: number[][] = [[], []];
  let [readings, negatives, noughts] = [0, 0, 0];
  for (let bin = 0; bin < bins; bin++) {
    let sum = 0;
    let count = 0;
    for (let j = 0, at = bin * width; j < stations; j++, at++) {
      sum += (values[at] - shifts[j]) * factors[j] * masks[at];
      count += masks[at];
      negatives += +(values[at] < 0);
      noughts += +(values[at] === 0) & masks[at];
    }
    curve.push(sum / count);
    coverage.push(count / stations);
    readings += count;
  }
  const reporting = [...counts.keys()].filter((j) => counts[j] > 0);
  return {
    curve,
    coverage,
    reporting: reporting.length / stations,
    swing: mean(reporting.map((j) => deviations[j])),
    idle: noughts / readings,
    zero: negatives <= 0.01 * readings ? typicalZero(reporting.map((j) => -shifts[j] * factors[j])) : NaN,
  };
}

/** One station's reading in a bin, in standard deviations from its mean in the window; NaN for a gap. */
export function standardized(view: View, station: number): (bin: number) => number {
  const own = gathered(view, Int32Array.of(station));
  const { centres, deviations } = momentsOf(own);
  return (bin) => (own.masks[bin] ? (own.values[bin] - centres[0]) * inverse(deviations[0]) : NaN);
}

/** Their mean. A station that barely moves has its zero very far down, and is held to three times the median. */
function typicalZero(zeros: Series): number {
  const median = select(Float64Array.from(zeros), zeros.length >> 1);
  return mean(zeros.map((zero) => Math.max(zero, 3 * median)));
}

/** A constant station stays at 0. */
const inverse = (deviation: number) => (deviation > 0 ? 1 / deviation : 0);

/** One pass serves all groups, since the view outgrows the CPU's cache. */
function gathered({ Y, O }: View, picked: Int32Array): Gathered {
  const [bins, width] = [Y.length, picked.length];
  const [values, masks] = [new Float32Array(bins * width), new Uint8Array(bins * width)];
  for (let bin = 0; bin < bins; bin++) {
    const [row, mask] = [Y[bin], O[bin]];
    for (let j = 0, at = bin * width; j < width; j++, at++) {
      masks[at] = mask[picked[j]];
      values[at] = row[picked[j]] * masks[at];
    }
  }
  return { values, masks, width, stations: width, bins };
}

/** Per station. Summed from its first reading, which is exact for a constant. NaN without readings. */
function momentsOf({ values, masks, width, stations, bins }: Gathered) {
  const [centres, deviations, counts] = [
    new Float64Array(stations),
    new Float64Array(stations),
    new Int32Array(stations),
  ];
  for (let j = 0, end = bins * width; j < stations; j++) {
    let at = j;
    while (at < end && masks[at] === 0) at += width;
    const origin = at < end ? values[at] : NaN;
    let count = 0;
    let sum = 0;
    let squares = 0;
    for (; at < end; at += width) {
      const step = (values[at] - origin) * masks[at];
      count += masks[at];
      sum += step;
      squares += step * step;
    }
    centres[j] = origin + sum / count;
    deviations[j] = Math.sqrt(squares / count - (sum / count) ** 2);
    counts[j] = count;
  }
  return { centres, deviations, counts };
}
