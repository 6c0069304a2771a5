import type { FrameWindow, View } from '../windows/frame.js';
import { gatherInto } from '../windows/stations.js';
import { type Sizes, sizesOf } from './sizes.js';

/**
 * The bins before `untilMs` that no earlier period covers, and the sizes by which they are standardized. A bin keeps its
 * period while it is in the window, so a hop scales its own bins alone.
 */
export interface Period {
  readonly sizes: Sizes;
  /** The end of the window that they were measured on. */
  readonly measuredMs: number;
  readonly untilMs: number;
}

/** Sizes are measured this often in the length of a window at most, which bounds the state however short the hop. */
const PERIODS_PER_WINDOW = 7;

/** The periods that cover a view, oldest first. `counts` are its readings per station. */
export function periodsOf(
  view: View,
  counts: Uint32Array,
  window: FrameWindow | undefined,
  earlier: readonly Period[],
): Period[] {
  const { startMs = 0, endMs = Infinity } = window ?? {};
  const kept = earlier.filter(({ untilMs }) => untilMs > startMs && untilMs < endMs);
  const last = kept.at(-1);
  const measure = () => ({ sizes: sizesOf(view, window), measuredMs: endMs, untilMs: endMs });
  if (!last) return [measure()];

  // A size that rests on a station's first few readings, or on none, is replaced in every period.
  const outgrown = counts.map((_, j) => j).filter((j) => counts[j] >= Math.max(1, 2 * last.sizes.counts[j]));
  const isDue = (endMs - last.measuredMs) * PERIODS_PER_WINDOW >= endMs - startMs;
  const extended = kept.with(-1, { ...last, untilMs: endMs });
  if (!isDue && outgrown.length === 0) return extended;
  const now = measure();
  const revised = (period: Period) => (outgrown.length > 0 ? replacing(period, outgrown, now.sizes) : period);
  return isDue ? [...kept.map(revised), now] : extended.map(revised);
}

/** A period for other stations, which stood at `positions` (-1: nowhere). */
export function movedTo(positions: Int32Array, period: Period): Period {
  return mapSizes(period, (values) => gatherInto(new Float32Array(positions.length), values, positions));
}

function replacing(period: Period, stations: Uint32Array, now: Sizes): Period {
  return mapSizes(period, (values, key) => {
    const copy = values.slice();
    for (const j of stations) copy[j] = now[key][j];
    return copy;
  });
}

function mapSizes(period: Period, change: (values: Float32Array, key: keyof Sizes) => Float32Array): Period {
  const of = (key: keyof Sizes) => change(period.sizes[key], key);
  return { ...period, sizes: { means: of('means'), deviations: of('deviations'), counts: of('counts') } };
}
