import type { Frame, View } from '../windows/frame.js';
import { observedBins } from '../windows/observed-bins.js';
import { pickStations, sameStations } from '../windows/stations.js';
import type { Reason } from './records.js';

/** Fewer bins than this show no shape. */
const MIN_BINS = 3;

/** The part of a frame that a method may be given, and why the rest may not. */
export interface Screened {
  /** Stations with enough data, sorted by name, and the views in which they differ. There may be none of either. */
  readonly frame: Frame;
  /** Where those stations and views stand in the whole frame. */
  readonly stations: Int32Array;
  readonly views: readonly number[];
  /** Per station of the whole frame. */
  readonly coverage: Float64Array;
  readonly reasons: readonly (Reason | undefined)[];
}

/** Screens one network's frames. While the same stations pass, the rows it hands on keep their identity. */
export class Screen {
  readonly #minCoverage: number;
  #from: readonly string[] = [];
  #to: readonly string[] = [];
  #rows = new WeakMap<Float32Array, { Y: Float32Array; O: Uint8Array }>();

  constructor(minCoverage: number) {
    this.#minCoverage = minCoverage;
  }

  /** Where no view tells stations apart, only those that `hasCluster` pass, if there are any. */
  apply(frame: Frame, hasCluster: (station: string) => boolean): Screened {
    const n = frame.stations.length;
    const counts = frame.views.map(({ O }) => observedBins(O, n));
    const needed = frame.views.map(({ O }) =>
      Math.max(Math.min(MIN_BINS, O.length), this.#minCoverage * O.filter((mask) => mask.includes(1)).length),
    );
    const hasEnough = (views: readonly number[]) =>
      frame.stations.map((_, j) => views.some((v) => counts[v][j] >= needed[v]));

    const allViews = [...frame.views.keys()];
    const isCovered = hasEnough(allViews);
    const varying = allViews.filter((v) => varies(frame.views[v], isCovered));
    const isPlaced =
      varying.length > 0
        ? hasAny(counts, varying, isCovered)
        : isCovered.map((covered, j) => covered && hasCluster(frame.stations[j]));
    const passes = isPlaced.includes(true) ? isPlaced : isCovered;
    const byName = (a: number, b: number) => (frame.stations[a] < frame.stations[b] ? -1 : 1);
    const passed = new Int32Array(n).map((_, j) => j).filter((j) => passes[j]);
    const stations = passed.every((j, at) => at === 0 || byName(passed[at - 1], j) < 0) ? passed : passed.sort(byName);

    const cells = frame.views.reduce((sum, { O }) => sum + O.length, 0);
    const coverage = new Float64Array(n);
    for (const count of counts) for (let j = 0; j < n; j++) coverage[j] += count[j];
    return {
      frame: this.#select(frame, stations, varying),
      stations,
      views: varying,
      coverage: coverage.map((count) => count / cells),
      reasons: passes.map((hasPassed, j) =>
        hasPassed ? undefined : isCovered[j] ? 'no-variation' : 'too-little-data',
      ),
    };
  }

  #select(frame: Frame, positions: Int32Array, views: readonly number[]): Frame {
    const isWhole = positions.length === frame.stations.length && positions.every((j, at) => j === at);
    if (isWhole) return { ...frame, views: views.map((v) => frame.views[v]) };
    const stations = Array.from(positions, (j) => frame.stations[j]);
    if (!sameStations(this.#from, frame.stations) || !sameStations(this.#to, stations)) {
      this.#from = frame.stations;
      this.#to = stations;
      this.#rows = new WeakMap();
    }
    return {
      ...frame,
      stations: this.#to,
      views: views.map((v) => pickStations(frame.views[v], positions, this.#rows)),
    };
  }
}

function hasAny(counts: readonly Uint32Array[], views: readonly number[], among: readonly boolean[]): boolean[] {
  return among.map((isAmong, j) => isAmong && views.some((v) => counts[v][j] > 0));
}

/** Whether two stations differ in some bin or, if they never report in the same one, any two readings do. */
function varies({ Y, O }: View, among: readonly boolean[]): boolean {
  const seen = new Set<number>();
  let hasPairs = false;
  for (let bin = 0; bin < Y.length; bin++) {
    let first: number | undefined;
    for (let j = 0; j < among.length; j++) {
      if (!among[j] || !O[bin][j]) continue;
      hasPairs ||= first !== undefined;
      first ??= Y[bin][j];
      if (Y[bin][j] !== first) return true;
    }
    if (first !== undefined) seen.add(first);
  }
  return !hasPairs && seen.size > 1;
}
