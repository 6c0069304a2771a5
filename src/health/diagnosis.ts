import { median } from '../math/median.js';
import type { IncidentKind } from '../tracking/records.js';
import { type Evidence, isWild, spikesIn } from './evidence.js';
import { clip, LEAST_REACH } from './running.js';
import type { Test } from './scores.js';
import { DAY } from './steps.js';

/** What is wrong. `size` is per step where the record has it per day or in seconds. */
export interface Diagnosis {
  readonly kind: IncidentKind;
  readonly since: number;
  readonly size: number | null;
}

/** What is left of reading `t` once a fault is taken out, in the readings' units. */
type Rest = (t: number) => number;

const MOST_LAG = 12;
/** A gain nearer to 1 matters only where readings swing little about a high level, and is then better told as an offset. */
const SLIGHTEST_GAIN = 0.03;
/** The median jump of normal noise over its mean jump. */
const MEDIAN_JUMP = 0.85;
/** The share of the misfit that a fault must explain to be named. */
const EXPLAINED = 0.3;

/** The position from which the test's own terms have been furthest from zero, and no later than `latest`. */
export function onsetOf(evidence: Evidence, test: Test | 'size', usualJump: number, latest = Infinity): number {
  const { residuals, evenExpected } = evidence;
  const usualSize = Math.max(
    1,
    1.5 *
      median(
        residuals
          .subarray(0, 2 * DAY)
          .filter(Number.isFinite)
          .map(Math.abs),
      ) || 0,
  );
  const termOf = (t: number) => {
    if (test === 'roughness') return Math.min(2 * LEAST_REACH, Math.abs(residuals[t] - residuals[t - 1])) - usualJump;
    if (test === 'size') return Math.min(3 * LEAST_REACH, Math.abs(residuals[t])) - usualSize;
    if (test === 'lag') return clip(residuals[t], LEAST_REACH) * Math.sign(evenExpected[t + 1] - evenExpected[t - 1]);
    return clip(residuals[t], 3 * LEAST_REACH);
  };
  let [onset, best, sum, count] = [Math.min(latest, residuals.length - 1), 0, 0, 0];
  for (let t = residuals.length - 1; t >= 0; t--) {
    const term = termOf(t);
    if (Number.isNaN(term)) continue;
    sum += term;
    count++;
    if (t <= latest && (sum * sum) / count > best) [onset, best] = [t, (sum * sum) / count];
  }
  return onset;
}

/** Names the fault that best explains the evidence. `misfit` is what it leaves: a mean square, in errors. */
export function diagnose(evidence: Evidence, onset: number, usualJump: number): Diagnosis & { misfit: number } {
  const { from, values, residuals } = evidence;
  const pattern: Diagnosis = { kind: 'pattern', since: from + onset, size: null };
  const distance = restOf(evidence, pattern);
  const unexplained = misfitOf(evidence, distance, onset);
  const best = bestFault(evidence, onset) ?? pattern;
  const misfit = misfitOf(evidence, restOf(evidence, best), onset);

  const spikes = spikesIn(evidence).filter((t) => t >= onset - 1);
  const wild = [...values.keys()].filter((t) => t >= onset && isWild(evidence, t));
  if (spikes.length >= 2 && wild.length <= 3 * spikes.length) {
    const tame = misfitOf(evidence, (t) => (isWild(evidence, t) ? Number.NaN : distance(t)), onset);
    if (tame < misfit / 2) return { kind: 'spikes', since: from + spikes[0], size: null, misfit: tame };
  }
  // Noise is rough, and each of its errors is unlike the last: their differences are larger than they are.
  const jumps = Array.from(residuals.subarray(onset), (residual, t) =>
    Math.abs(residual - residuals[onset + t - 1]),
  ).filter(Number.isFinite);
  const roughness = median(jumps) / (MEDIAN_JUMP * usualJump);
  const whiteness = misfitOf(evidence, (t) => distance(t) - distance(t - 1), onset) / unexplained;
  if (roughness > 1.5 && whiteness > 1.1 && jumps.length >= 6 && misfit > unexplained / 2) {
    return { ...pattern, kind: 'noise', size: roughness, misfit };
  }
  return { ...(misfit < (1 - EXPLAINED) * unexplained ? best : pattern), misfit };
}

export function restOf({ from, values, expected }: Evidence, { kind, since, size }: Diagnosis): Rest {
  const by = size ?? 0;
  if (kind === 'gain') return (t) => values[t] / by - expected[t];
  if (kind === 'offset') return (t) => values[t] - by - expected[t];
  if (kind === 'drift') return (t) => values[t] - by * (from + t - since) - expected[t];
  if (kind === 'clock') return (t) => values[t] - expected[t - by];
  return (t) => values[t] - expected[t];
}

/** The likeliest gain, offset, drift or lag. */
function bestFault(evidence: Evidence, onset: number): Diagnosis | undefined {
  const { from, values, expected } = evidence;
  const [since, length] = [from + onset, values.length - onset];
  const distance: Rest = (t) => values[t] - expected[t];
  const reading: Rest = (t) => values[t];
  const faults: Diagnosis[] = [
    { kind: 'gain', since, size: slopeOf(evidence, onset, reading, (t) => expected[t]) },
    { kind: 'offset', since, size: slopeOf(evidence, onset, distance, () => 1) },
  ];
  // A drift is noticed well after it began, and takes days to tell from a step.
  const start = Math.max(0, onset - 4 * DAY);
  for (let began = onset; began >= start; began -= DAY / 2) {
    if (values.length - began < 2 * DAY) continue;
    faults.push({ kind: 'drift', since: from + began, size: slopeOf(evidence, began, distance, (t) => t - began) });
  }
  const mostLag = length < DAY / 2 ? 0 : Math.min(MOST_LAG, length >> 2);
  for (let size = -mostLag; size <= mostLag; size++) if (size !== 0) faults.push({ kind: 'clock', since, size });

  const fits = faults
    .filter(({ kind, size }) => kind !== 'gain' || Math.abs((size ?? 1) - 1) > SLIGHTEST_GAIN)
    .map((fault) => ({ fault, misfit: misfitOf(evidence, restOf(evidence, fault), onset) }))
    .filter(({ misfit }) => misfit >= 0);
  const least = Math.min(...fits.map(({ misfit }) => misfit));
  return fits
    .filter(({ fault, misfit }) => fault.kind !== 'clock' || misfit <= 1.5 * least)
    .map(({ fault }) => ({ fault, cost: costOf(evidence, fault, start, Math.min(4, Math.max(0.5, least))) }))
    .filter(({ cost }) => !Number.isNaN(cost))
    .sort((a, b) => a.cost - b.cost)[0]?.fault;
}

/** Squares, growing only linearly beyond three errors. */
const lossOf = (errors: number) => (Math.abs(errors) < 3 ? errors * errors : 6 * Math.abs(errors) - 9);

export function misfitOf({ errors }: Evidence, rest: Rest, onset: number): number {
  let sum = 0;
  let count = 0;
  for (let t = onset; t < errors.length; t++) {
    const loss = lossOf(rest(t) / errors[t]);
    if (Number.isNaN(loss)) continue;
    sum += loss;
    count++;
  }
  return sum / count;
}

/** Minus the log likelihood of a reading from `start` on, if errors follow Student's t with 4 degrees of freedom. */
function costOf(evidence: Evidence, fault: Diagnosis, start: number, variance: number): number {
  const { values, expected, errors } = evidence;
  const [{ kind, size }, onset, rest] = [fault, fault.since - evidence.from, restOf(evidence, fault)];
  // Dividing by a gain shrinks the errors too, which is no merit.
  const shrinking = kind === 'gain' ? Math.log(Math.abs(size ?? 1)) : 0;
  let sum = 0;
  let count = 0;
  for (let t = start; t < values.length; t++) {
    const residual = (t < onset ? values[t] - expected[t] : rest(t)) / errors[t];
    if (Number.isNaN(residual)) continue;
    sum += 2.5 * Math.log(1 + (residual * residual) / (4 * variance)) + (t < onset ? 0 : shrinking);
    count++;
  }
  // A drift was free to choose its onset.
  return sum / count + (kind === 'drift' ? 0.03 : 0);
}

/** The `b` for which `y = b x` fits from `onset` on, by least squares in errors. */
function slopeOf({ values, errors }: Evidence, onset: number, y: Rest, x: Rest) {
  let [above, below] = [0, 0];
  for (let t = onset; t < values.length; t++) {
    const weight = x(t) / errors[t] ** 2;
    if (Number.isNaN(weight * y(t))) continue;
    above += weight * y(t);
    below += weight * x(t);
  }
  return above / below;
}
