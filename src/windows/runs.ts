import type { FrameWindow, View } from './frame.js';

/** Some consecutive bins of a view. */
export type Run = Pick<View, 'Y' | 'O'>;

/**
 * Cuts a window's bins into runs `[from, to)` of whole hops and at least `least` bins. They are tied to absolute time,
 * so the next window has the same runs but for those at its ends.
 */
export function runsOf(bins: number, { startMs, hopMs, binMs }: FrameWindow, least: number): [number, number][] {
  const hopBins = Math.max(1, Math.round(hopMs / binMs));
  const length = hopBins * Math.ceil(least / hopBins);
  const firstBin = Math.floor(startMs / binMs);
  const runs: [number, number][] = [];
  for (let from = Math.floor(firstBin / length) * length - firstBin; from < bins; from += length) {
    runs.push([Math.max(from, 0), Math.min(from + length, bins)]);
  }
  return runs;
}

export const runIn = ({ Y, O }: Run, [from, to]: readonly [number, number]): Run => ({
  Y: Y.slice(from, to),
  O: O.slice(from, to),
});

const isSame = <T>(a: ArrayLike<T>, b: ArrayLike<T>) =>
  a.length === b.length && Array.from(a).every((x, i) => x === b[i]);

/**
 * Makes a cache for summaries of runs, whose entry is freed when the window has passed its first row. `settings` are
 * all else that a summary depends on.
 */
export function runCache<Summary>() {
  const known = new WeakMap<Float32Array, Run & { settings: ArrayLike<number>; summary: Summary }>();
  return ({ Y, O }: Run, settings: ArrayLike<number>, summarize: () => Summary): Summary => {
    const earlier = known.get(Y[0]);
    if (earlier && isSame(earlier.Y, Y) && isSame(earlier.O, O) && isSame(earlier.settings, settings)) {
      return earlier.summary;
    }
    const summary = summarize();
    known.set(Y[0], { Y, O, settings, summary });
    return summary;
  };
}
