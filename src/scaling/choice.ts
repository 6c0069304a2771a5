import { quote } from '../readings/quote.js';
import type { FrameWindow, Scale, View } from '../windows/frame.js';
import { sizesOf } from './sizes.js';

export interface Choice {
  readonly scale: Scale;
  /** Why, for the log. */
  readonly reason: string;
  /** `auto` looks again once this many stations report the variable. */
  readonly standsUntil: number;
}

/**
 * Stations that sample one medium (concentrations, weather, like machines) differ in size by a factor of about two at
 * most, and their level tells their type. Loads, flows and counts differ by five or far more, and size hides the type.
 */
const WIDEST_LEVEL_SPREAD = 3;

/** Fewer readings say little of a station's size. */
const LEAST_READINGS = 8;

export const standing = (scale: Scale, reason: string): Choice => ({ scale, reason, standsUntil: Infinity });

/**
 * What `auto` makes of a view, given its readings per station. `shape` is final. `level` stands until twice as many
 * stations report, since a network's first few need not show its range; so a choice changes once at most.
 */
export function choose(view: View, window: FrameWindow | undefined, counts: Uint32Array, earlier?: Choice): Choice {
  const least = Math.min(LEAST_READINGS, view.grid.length / 2);
  const reporting = counts.reduce((sum, count) => sum + Number(count >= least), 0);
  if (earlier && reporting < earlier.standsUntil) return earlier;
  const sizes = sizesOf(view, window)
    .deviations.filter((size, j) => size > 0 && counts[j] >= least)
    .sort();
  if (sizes.length < 2) return { scale: 'level', reason: 'too few of its stations move to tell yet', standsUntil: 2 };
  const tail = Math.floor(sizes.length / 10);
  const spread = sizes[sizes.length - 1 - tail] / sizes[tail];
  const reason = `its large stations swing ${Number(spread.toPrecision(2))} times as far as its small ones`;
  return spread > WIDEST_LEVEL_SPREAD
    ? standing('shape', reason)
    : { scale: 'level', reason, standsUntil: 2 * reporting };
}

/** The rows of a table need not be stations: where they are days or specimens, their size is often what sorts them. */
export const FOR_TABLES = standing('level', 'the input is a table of curves');

export function explain(variable: string, { scale, reason }: Choice): string {
  const other =
    scale === 'shape' ? 'level compares the readings themselves' : "shape takes out each station's own size";
  return `Comparing ${quote(variable)} by ${scale}, because ${reason}. --scale ${other}.`;
}
