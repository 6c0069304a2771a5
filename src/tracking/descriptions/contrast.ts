import { minus, type Series } from './series.js';
import type { Division } from './timeline.js';

/** Where one curve lies furthest from another. */
export interface Contrast {
  readonly isHigher: boolean;
  /** Such as "from 06:00 to 09:00"; empty if it is so throughout. */
  readonly where: string;
  /** The mean square of the difference that this accounts for, over the whole curve. 0 if there is none. */
  readonly strength: number;
}

/** The run of parts that is all on one side and accounts for most of the difference. `divisions` go from plain to fussy. */
export function contrastOf(curve: Series, other: Series, divisions: readonly Division[]): Contrast {
  const gaps = minus(curve, other);
  const runs = divisions.map((division) => strongestRun(gaps, division));
  const most = Math.max(...runs.map(({ strength }) => strength));
  return runs.find(({ strength }) => strength >= most / 2) ?? runs[0];
}

function strongestRun(gaps: Series, { parts, kind, during }: Division): Contrast {
  const sums = parts.map((bins) => bins.reduce((sum, bin) => sum + (gaps[bin] || 0), 0));
  let best = { first: 0, last: 0, length: 0, sum: 0, strength: 0 };
  for (let first = 0; first < parts.length; first++) {
    const longest = { set: 1, line: parts.length - first, cycle: parts.length }[kind];
    let sum = 0;
    let bins = 0;
    for (let length = 1; length <= longest; length++) {
      const last = (first + length - 1) % parts.length;
      if (!(sums[last] * sums[first] > 0)) break;
      sum += sums[last];
      bins += parts[last].length;
      const strength = sum ** 2 / bins / gaps.length;
      if (strength > best.strength) best = { first, last, length, sum, strength };
    }
  }
  const isWhole = best.length === parts.length && kind !== 'set';
  return { isHigher: best.sum > 0, where: isWhole ? '' : during(best.first, best.last), strength: best.strength };
}
