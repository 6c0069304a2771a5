import { innerRange } from '../math/select.js';
import { type Call, runKernel, zeroRows } from '../math/simd.js';
import type { FrameWindow, View } from '../windows/frame.js';
import { runCache, runIn, runsOf } from '../windows/runs.js';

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

/** A window is measured in about this many runs at most, each of which is read once while it slides through. */
const RUNS = 8;

/** Per station. `squares` are about the mean, and are 0 or infinite where float32 cannot hold them. */
type Summary = [
  counts: Float32Array,
  lows: Float32Array,
  highs: Float32Array,
  means: Float32Array,
  squares: Float32Array,
];

const cached = runCache<Summary>();

export function sizesOf(view: View, window?: FrameWindow): Sizes {
  const [bins, n] = [view.Y.length, view.Y[0].length];
  const runs = window ? runsOf(bins, window, bins / RUNS).map((range) => runIn(view, range)) : [view];
  const parts = runs.flatMap((run) => cached(run, [], () => summaryBy('summarize', run.Y.length, [run.Y, run.O])));
  const [counts, lows, highs, means, squares] = summaryBy('pool', runs.length, [parts]);
  const [deviations, readings] = [new Float32Array(n), new Float32Array(bins)];
  for (let j = 0; j < n; j++) {
    if (counts[j] === 0) continue;
    deviations[j] = Math.sqrt(squares[j] / counts[j]);
    const reach = WILD * deviations[j];
    if (highs[j] - means[j] <= reach && means[j] - lows[j] <= reach && reach < Infinity) continue;
    const { mean, size } = robustMoments(readingsOf(view, j, readings));
    means[j] = mean;
    deviations[j] = size;
  }
  return { means, deviations, counts };
}

function summaryBy(kernel: string, count: number, inputs: Call['inputs']): Summary {
  const summary = zeroRows(5, inputs[0][0].length);
  runKernel(kernel, { counts: [count], inputs, outputs: [summary] });
  return summary as Summary;
}

function readingsOf({ Y, O }: View, station: number, room: Float32Array): Float32Array {
  let count = 0;
  for (let bin = 0; bin < Y.length; bin++) {
    room[count] = Y[bin][station];
    count += O[bin][station];
  }
  return room.subarray(0, count);
}

/** Writes over `readings`. */
function robustMoments(readings: Float32Array) {
  const plain = momentsOf(readings);
  if (plain.furthest <= WILD * plain.size) return plain;
  const tail = Math.ceil(TAIL * readings.length);
  const [low, high] = innerRange(readings, tail);
  // Where the tails are all that moves, as in a week with one shower, they are the signal.
  if (low >= high) return plain;
  for (let i = 0; i < readings.length; i++) readings[i] = Math.min(Math.max(readings[i], low), high);
  return momentsOf(readings);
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
