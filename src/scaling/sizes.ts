import type { View } from '../windows/frame.js';

/** Per station, over one window. All are 0 without readings. */
export interface Sizes {
  readonly means: Float32Array;
  /** Standard deviations, which are what is meant by a station's size. */
  readonly deviations: Float32Array;
  /** The readings that they rest on. */
  readonly counts: Float32Array;
}

/** A reading this many standard deviations out may be a spike, and one spike can make a station seem any size. */
const WILD = 4;

/** The share of such a station's readings that is cut back at either end. */
const TAIL = 1 / 40;

/** Stations that are measured together: their readings are copied out of the bins, and should stay in the CPU's cache. */
const BATCH_SIZE = 64;

export function sizesOf({ Y, O }: View): Sizes {
  const [bins, n] = [Y.length, Y[0].length];
  const [means, deviations, counts] = [new Float32Array(n), new Float32Array(n), new Uint32Array(n)];
  const readings = new Float32Array(BATCH_SIZE * bins);
  for (let first = 0; first < n; first += BATCH_SIZE) {
    const end = Math.min(n, first + BATCH_SIZE);
    for (let bin = 0; bin < bins; bin++) {
      const [values, observed] = [Y[bin], O[bin]];
      for (let j = first; j < end; j++) {
        readings[(j - first) * bins + counts[j]] = values[j];
        counts[j] += observed[j];
      }
    }
    for (let j = first; j < end; j++) {
      if (counts[j] === 0) continue;
      const { mean, size } = robustMoments(readings.subarray((j - first) * bins, (j - first) * bins + counts[j]));
      means[j] = mean;
      deviations[j] = size;
    }
  }
  return { means, deviations, counts: new Float32Array(counts) };
}

/** Writes over `readings`. */
function robustMoments(readings: Float32Array) {
  const plain = momentsOf(readings);
  if (plain.furthest <= WILD * plain.size) return plain;
  const tail = Math.ceil(TAIL * readings.length);
  const [low, high] = [readings.sort()[tail], readings[readings.length - 1 - tail]];
  // Where the tails are all that moves, as in a week with one shower, they are the signal.
  return low < high ? momentsOf(readings.fill(low, 0, tail).fill(high, -tail)) : plain;
}

function momentsOf(readings: Float32Array) {
  let [sum, squares, furthest] = [0, 0, 0];
  for (let i = 0; i < readings.length; i++) sum += readings[i];
  const mean = sum / readings.length;
  for (let i = 0; i < readings.length; i++) {
    const square = (readings[i] - mean) ** 2;
    squares += square;
    if (square > furthest) furthest = square;
  }
  return { mean, size: Math.sqrt(squares / readings.length), furthest: Math.sqrt(furthest) };
}
