import { zeroRows } from '../math/simd.js';
import { deviationOf, type Expectation, evened, isAtRest, PEERS, slotOf } from './expectation.js';
import { covers, type History } from './history.js';
import { choosePeers, groupsOf, type Sample } from './peers.js';
import { profileOf } from './profile.js';
import { type Ranges, rangesOf } from './ranges.js';
import { clip } from './running.js';
import { DAY, MEMORY, WEEK } from './steps.js';

/** Beyond this many stations good peers are plentiful, so a smaller search, on fewer steps and less often, finds some. */
const LARGE = 500;
/** Columns that are turned from rows into runs at a time, few enough to stay in the processor's cache. */
const BLOCK = 256;
/** In spreads or errors. A wild reading counts as one this far out. */
const CLIP = 4;

/** Steps from one fit to the next. */
export const refitAfter = (width: number, remembered: number) =>
  width > LARGE ? Math.min(WEEK, remembered) : remembered > 2 * WEEK ? 2 * DAY : DAY;

/** Fits what each column is expected to read to the sound readings of steps `[from, to)`. It yields to let others run. */
export function* learn(history: History, from: number, to: number, stepMs: number): Generator<undefined, Expectation> {
  const width = history.width;
  const all = Array.from({ length: to - from }, (_, i) => from + i);
  // The golden ratio spreads a sample over all hours of the day and days of the week.
  const share = width > LARGE ? 128 / all.length : 1;
  const some = all.filter((_, i) => (i * 0.618_034) % 1 < share);

  const ranges = rangesOf(history, some, width);
  yield;
  const { calendar, profile } = yield* profileOf(history, all, ranges, stepMs);
  const model: Expectation = {
    width,
    calendar,
    shift: ranges.shift,
    swing: ranges.swing,
    isRare: ranges.isRare,
    profile,
    spread: new Float32Array(width).fill(1),
    peers: Array.from({ length: PEERS }, () => new Int32Array(width)),
    weights: zeroRows(PEERS, width),
    bias: new Float32Array(width),
    gain: new Float32Array(width),
    error: new Float32Array(width),
    swingInErrors: new Float32Array(width),
  };

  const sample = {
    length: some.length,
    data: new Float32Array(width * some.length),
    heard: new Uint8Array(width * some.length),
  };
  for (let first = 0; first < width; first += BLOCK) {
    const end = Math.min(width, first + BLOCK);
    for (const [t, step] of some.entries()) copyDeviations(history, model, step, [first, end], sample, t);
    for (let j = first; j < end; j++) {
      const spans = history.spans.get(j);
      if (spans)
        for (const [t, step] of some.entries()) if (covers(spans, step)) sample.data[j * some.length + t] = Number.NaN;
      model.spread[j] = standardize(sample, j, ranges);
    }
    yield;
  }
  const known = Int32Array.from(model.spread.keys()).filter((j) => model.spread[j] > 0);
  for (const group of groupsOf(sample, known, width > LARGE ? 24 : 128)) {
    choosePeers(sample, group, model);
    for (const j of group) {
      regress(sample, j, model, all.length);
      model.swingInErrors[j] = evenSwingOf(ranges, j) / (model.spread[j] * model.error[j]);
    }
    yield;
  }
  return model;
}

const NONE = new Float32Array();

/** Writes one step of some columns to place `t` of their runs. */
function copyDeviations(
  history: History,
  model: Expectation,
  step: number,
  columns: number[],
  { length, data }: Sample,
  t: number,
): void {
  const slot = slotOf(model.calendar, step);
  const values = history.at(step)?.values ?? NONE;
  for (let j = columns[0], end = columns[1]; j < end; j++)
    data[j * length + t] =
      j < values.length && !isAtRest(model, slot, j, values[j]) ? deviationOf(model, slot, j, values[j]) : Number.NaN;
}

const evenSwingOf = ({ mean, swing, shift }: Ranges, j: number) =>
  evened(mean[j] + swing[j], shift[j]) - evened(mean[j], shift[j]);

/** Divides a column's run by its spread, which it returns; NaN if it has none. */
function standardize({ length, data, heard }: Sample, j: number, ranges: Ranges): number {
  const run = data.subarray(j * length, (j + 1) * length);
  const evenSwing = evenSwingOf(ranges, j);
  const spread = Math.max(evenSwing / 100, clippedSpread(run, CLIP * evenSwing));
  for (let t = 0; t < length; t++) {
    const deviation = clip(run[t] / spread, CLIP + 2);
    const isHeard = !Number.isNaN(deviation);
    run[t] = isHeard ? deviation : 0;
    heard[j * length + t] = isHeard ? 1 : 0;
  }
  return spread > 0 ? spread : Number.NaN;
}

function clippedSpread(values: Float32Array, most: number): number {
  let squares = 0;
  let count = 0;
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(values[t])) continue;
    squares += Math.min(most * most, values[t] * values[t]);
    count++;
  }
  return Math.sqrt(squares / count);
}

/** Sets a column's bias, gain and error from the line through its deviations against those of its peers. */
function regress({ length, data, heard }: Sample, j: number, model: Expectation, steps: number): void {
  const { peers, weights } = model;
  ofPeers.fill(0, 0, length);
  present.fill(0, 0, length);
  for (let p = 0; p < PEERS; p++) {
    const weight = weights[p][j];
    for (let t = 0, i = peers[p][j] * length; t < length; t++, i++) {
      ofPeers[t] += weight * data[i];
      present[t] += weight * heard[i];
    }
  }
  let count = 0;
  for (let t = 0, i = j * length; t < length; t++, i++) {
    ofPeers[count] = ofPeers[t] / (present[t] + Number.MIN_VALUE);
    own[count] = data[i];
    count += heard[i];
  }
  const plain = lineThrough(count, { bias: 0, gain: 0, error: Infinity });
  const line = lineThrough(count, plain);
  model.gain[j] = line.gain;
  model.bias[j] = line.bias;
  // The profile was fitted to these very readings, so new ones will be further off.
  model.error[j] = Math.max(line.error, 0.9 * plain.error) * (1 + (2 * DAY * length) / (steps * count));
}

const own = new Float64Array(MEMORY);
const ofPeers = new Float64Array(MEMORY);
const present = new Float64Array(MEMORY);

/** One round of Huber's regression of the first `count` of `own` on `ofPeers`: readings far from the last line count less. */
function lineThrough(count: number, last: { bias: number; gain: number; error: number }) {
  const far = 2 * last.error;
  let total = 0;
  let sumX = 0;
  let sumY = 0;
  let sumXX = 0;
  let sumXY = 0;
  let sumYY = 0;
  for (let t = 0; t < count; t++) {
    const x = ofPeers[t];
    const y = own[t];
    const distance = Math.abs(y - last.bias - last.gain * x);
    const weight = distance > far ? (far / distance) ** 2 : 1;
    total += weight;
    sumX += weight * x;
    sumY += weight * y;
    sumXX += weight * x * x;
    sumXY += weight * x * y;
    sumYY += weight * y * y;
  }
  const [xx, xy, yy] = [sumXX - sumX ** 2 / total, sumXY - (sumX * sumY) / total, sumYY - sumY ** 2 / total];
  const gain = xx > 0 ? Math.max(0, xy / xx) : 0;
  const error = Math.max(0.02, Math.sqrt(Math.max(0, yy - gain * xy) / total));
  return { bias: (sumY - gain * sumX) / total, gain, error };
}
