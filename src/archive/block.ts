import { Smoother } from '../math/smoothing.js';
import { basisOfSize } from '../math/splines.js';
import type { Frame, FrameWindow, View } from '../windows/frame.js';

/** What makes the windows of one archive comparable. The hop is no part of it. */
export interface Layout {
  readonly windowMs: number;
  readonly binMs: number;
  /** Splines per curve, on knots that divide each window evenly. */
  readonly basis: number;
}

/** One window of one network, with a row per station. Never changed once made. */
export interface Block {
  readonly network: string;
  readonly endMs: number;
  /** Both sorted. */
  readonly stations: readonly string[];
  readonly variables: readonly string[];
  /**
   * Stations x variables x basis, in the readings' units; NaN where a station has no curve. The splines are made
   * orthonormal, so the distance between coefficients is the root mean square difference between the curves.
   */
  readonly coefficients: Float32Array;
  /** Stations x variables: the bins behind each curve. */
  readonly counts: Uint32Array;
}

/** One station-window. */
export interface Place {
  readonly block: Block;
  readonly row: number;
}

/** Coefficients by variable. */
export type Curves = ReadonlyMap<string, Float32Array>;

type CountedCurves = Map<string, { readonly curve: Float32Array; readonly count: number }>;

/** A curve needs readings in half of this many equal parts of its window, or most of it would be made up. */
const PARTS = 8;

export function layoutOf({ startMs, endMs, binMs }: FrameWindow, basis?: number): Layout {
  const windowMs = endMs - startMs;
  return { windowMs, binMs, basis: basis ?? Math.max(4, Math.min(32, Math.ceil(windowMs / binMs / 2))) };
}

/** Makes the function from values on `grid` (NaN for a gap) to coefficients. The grid is stretched over the window. */
export function curveFitter(grid: ArrayLike<number>, { windowMs, binMs, basis }: Layout) {
  const bins = Float64Array.from({ length: windowMs / binMs }, (_, bin) => bin);
  const smoother = new Smoother(basisOfSize(bins, basis).Phi);
  const points = grid.length;
  const binOf = Int32Array.from(grid, (at) =>
    Math.round(((at - grid[0]) / (grid[points - 1] - grid[0] || 1)) * (bins.length - 1)),
  );
  const parts = Math.min(PARTS, bins.length);
  const unit = Math.sqrt(bins.length);
  return (values: ArrayLike<number>): Float32Array | undefined => {
    const means = new Float64Array(bins.length).fill(Number.NaN);
    let [touched, lastPart] = [0, -1];
    for (let point = 0, count = 0, last = -1; point < points; point++) {
      if (Number.isNaN(values[point])) continue;
      const bin = binOf[point];
      count = bin === last ? count + 1 : 1;
      means[bin] = count === 1 ? values[point] : means[bin] + (values[point] - means[bin]) / count;
      const part = Math.floor((bin * parts) / bins.length);
      if (part !== lastPart) touched++;
      lastPart = part;
      last = bin;
    }
    if (2 * touched < parts) return undefined;
    const curve = new Float32Array(smoother.coordinatesOf(means).map((value) => value / unit));
    return curve.every(Number.isFinite) ? curve : undefined;
  };
}

/** The curves of each station of a frame. */
export function fitStations({ stations, views }: Pick<Frame, 'stations' | 'views'>, layout: Layout): CountedCurves[] {
  const fitted = stations.map((): CountedCurves => new Map());
  for (const view of views) {
    const curveOf = curveFitter(view.grid, layout);
    const values = new Float64Array(view.grid.length);
    for (const [j, curves] of fitted.entries()) {
      const count = readStation(view, j, values);
      const curve = count > 0 && curveOf(values);
      if (curve) curves.set(view.variable, { curve, count });
    }
  }
  return fitted;
}

/** Fills `values`, and returns how many are readings. */
function readStation({ Y, O }: View, station: number, values: Float64Array): number {
  let count = 0;
  for (let bin = 0; bin < values.length; bin++) {
    values[bin] = O[bin][station] ? Y[bin][station] : Number.NaN;
    count += O[bin][station];
  }
  return count;
}

/**
 * The block of a frame, merged with the `known` one of the same window: of two curves, the one from more bins stays.
 * Undefined if the frame adds nothing, which makes archiving a window twice harmless.
 */
export function blockOf(frame: Frame, endMs: number, layout: Layout, known?: Block): Block | undefined {
  const rows = new Map(known?.stations.map((station, row) => [station, countedCurves({ block: known, row })]));
  let isNew = false;
  for (const [j, curves] of fitStations(frame, layout).entries()) {
    for (const [variable, fitted] of curves) {
      const kept: CountedCurves = rows.get(frame.stations[j]) ?? new Map();
      if (fitted.count <= (kept.get(variable)?.count ?? 0)) continue;
      rows.set(frame.stations[j], kept.set(variable, fitted));
      isNew = true;
    }
  }
  return isNew ? { network: frame.network, endMs, ...pack(rows, layout.basis) } : undefined;
}

function pack(rows: ReadonlyMap<string, CountedCurves>, basis: number) {
  const stations = [...rows.keys()].sort();
  const variables = [...new Set([...rows.values()].flatMap((curves) => [...curves.keys()]))].sort();
  const counts = new Uint32Array(stations.length * variables.length);
  const coefficients = new Float32Array(counts.length * basis).fill(Number.NaN);
  for (const [row, station] of stations.entries()) {
    for (const [variable, { curve, count }] of rows.get(station) ?? []) {
      const cell = row * variables.length + variables.indexOf(variable);
      coefficients.set(curve, cell * basis);
      counts[cell] = count;
    }
  }
  return { stations, variables, coefficients, counts };
}

function countedCurves({ block: { variables, coefficients, counts }, row }: Place): CountedCurves {
  const basis = coefficients.length / counts.length;
  const curves: CountedCurves = new Map();
  for (const [view, variable] of variables.entries()) {
    const cell = row * variables.length + view;
    const curve = coefficients.subarray(cell * basis, (cell + 1) * basis);
    if (counts[cell] > 0) curves.set(variable, { curve, count: counts[cell] });
  }
  return curves;
}

export const withoutCounts = (curves: CountedCurves): Curves =>
  new Map(Array.from(curves, ([variable, { curve }]) => [variable, curve]));

export const curvesAt = (place: Place): Curves => withoutCounts(countedCurves(place));

export const countRows = (blocks: readonly Block[]) => blocks.reduce((sum, { stations }) => sum + stations.length, 0);

/** The station-windows with the given ascending numbers, counted through `blocks`. */
export function placesAt(blocks: readonly Block[], numbers: Iterable<number>): Place[] {
  let [at, first] = [0, 0];
  return Array.from(numbers, (number) => {
    while (number >= first + blocks[at].stations.length) first += blocks[at++].stations.length;
    return { block: blocks[at], row: number - first };
  });
}
