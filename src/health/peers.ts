import { type Expectation, PEERS } from './expectation.js';

/**
 * Deviations, a run of `length` for each column. Where there is none, both `data` and `heard` are 0: gaps fall at random,
 * so sums without a test for them run much faster.
 */
export interface Sample {
  readonly length: number;
  readonly data: Float32Array;
  readonly heard: Uint8Array;
}

/** Steps that two stations must share for their correlation to count. */
const FEWEST_SHARED = 12;
const RIDGE = 1;
const SWEEPS = 8;
/** Every peer keeps some weight, so that it can stand in when the others have no reading. */
const LEAST_WEIGHT = 0.02;

/**
 * Halves the columns along the line between two far-apart members until no group is over `most`. Peers are sought within
 * a group, which keeps the cost near linear.
 */
export function* groupsOf(sample: Sample, columns: Int32Array, most: number): Generator<Int32Array> {
  if (columns.length <= most) {
    yield columns;
    return;
  }
  const { length, data } = sample;
  const far = (from: number) =>
    Array.from({ length: 8 }, (_, i) => columns[Math.floor(((i + 0.5) * columns.length) / 8)])
      .map((j) => ({ j, likeness: correlation(sample, from, j) }))
      .reduce((a, b) => (b.likeness < a.likeness ? b : a)).j;
  const a = far(columns[0]);
  const b = far(a);
  const line = new Float32Array(length).map((_, t) => data[a * length + t] - data[b * length + t]);
  const places = new Float32Array(columns.length);
  for (let at = 0; at < columns.length; at++) {
    let sum = 0;
    for (let t = 0, first = columns[at] * length; t < length; t += 3) sum += line[t] * data[first + t];
    places[at] = sum;
  }
  const middle = places.slice().sort()[places.length >> 1];
  const halves = new Int32Array(columns.length);
  let [low, high] = [0, columns.length];
  for (let at = 0; at < columns.length; at++) halves[places[at] < middle ? low++ : --high] = columns[at];
  yield* groupsOf(sample, halves.subarray(0, columns.length >> 1), most);
  yield* groupsOf(sample, halves.subarray(columns.length >> 1), most);
}

/** Writes the peers and weights of each member of a group: non-negative ridge regression on those most like it. */
export function choosePeers(sample: Sample, group: Int32Array, { peers, weights }: Expectation): void {
  const size = group.length;
  const likeness = new Float64Array(size * size);
  for (let a = 0; a < size; a++) {
    likeness[a * size + a] = 1;
    for (let b = 0; b < a; b++) {
      likeness[a * size + b] = correlation(sample, group[a], group[b]);
      likeness[b * size + a] = likeness[a * size + b];
    }
  }
  const best = new Int32Array(PEERS + 1);
  const w = new Float64Array(PEERS);
  for (let a = 0; a < size; a++) {
    const row = a * size;
    let count = 0;
    for (let b = 0; b < size; b++) {
      if (b === a || likeness[row + b] <= 0) continue;
      let to = count;
      for (; to > 0 && likeness[row + best[to - 1]] < likeness[row + b]; to--) best[to] = best[to - 1];
      best[to] = b;
      count = Math.min(PEERS, count + 1);
    }
    // In proportion to what the best peer leaves unexplained, so that near twins are not blurred.
    const ridge = RIDGE * (1.01 - likeness[row + best[0]]);
    w.fill(0).fill(likeness[row + best[0]] / count, 0, count);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let p = 0; p < count; p++) {
        let rest = likeness[row + best[p]];
        for (let q = 0; q < count; q++) if (q !== p) rest -= w[q] * likeness[best[p] * size + best[q]];
        w[p] = Math.max(LEAST_WEIGHT, rest / (1 + ridge));
      }
    }
    const total = w.reduce((sum, weight) => sum + weight, 0);
    for (let p = 0; p < count; p++) {
      peers[p][group[a]] = group[best[p]];
      weights[p][group[a]] = w[p] / total;
    }
  }
}

function correlation({ length, data, heard }: Sample, a: number, b: number): number {
  let products = 0;
  let squares = 0;
  let shared = 0;
  for (let i = a * length, k = b * length, end = i + length; i < end; i++, k++) {
    const x = data[i];
    const y = data[k];
    const both = heard[i] & heard[k];
    products += x * y;
    squares += both * (x * x + y * y);
    shared += both;
  }
  // Over the mean of the two variances: a pair must also agree in size on the steps that it shares.
  return shared >= Math.max(FEWEST_SHARED, length / 8) && squares > 0 ? (2 * products) / squares : 0;
}
