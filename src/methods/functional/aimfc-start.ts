import { type Dense, dense, joinColumns, tabulate } from '../../math/dense.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext } from '../method.js';
import { coldStart } from '../shared/factor-starts.js';
import type { AimfcParams } from './params.js';
import type { SplineView } from './spline-view.js';

interface SavedView {
  readonly variable: string;
  /** The number of the spline in `U`'s first row. */
  readonly first: number;
  readonly U: Dense;
  readonly V: Dense;
}

export interface SavedFactors {
  readonly stations: readonly string[];
  readonly views: readonly SavedView[];
  readonly consensus: Dense;
}

/** A multiplicative update cannot move a zero and is slow to move a small value, so no entry starts below this. */
export const FLOOR = 0.01;

/** Per view. */
export type Start = { U: Dense; V: Dense }[];

/** The previous window's factors, shifted in time; undefined if the rank has changed or most stations are new. */
export function shiftedFactors(
  stations: readonly string[],
  views: readonly SplineView[],
  rank: number,
  previous?: SavedFactors,
): Start | undefined {
  if (previous?.consensus.columns !== rank) return undefined;
  const positions = positionsIn(previous.stations, stations);
  if (positions.filter((at) => at >= 0).length < stations.length / 2) return undefined;
  return views.map(({ variable, first, Phi }) => {
    const saved = previous.views.find((view) => view.variable === variable);
    // A spline that the last window did not have starts from that window's nearest.
    const rowOf = (i: number, { U, first: before }: SavedView) => Math.max(0, Math.min(U.rows - 1, i + first - before));
    return {
      U: tabulate(Phi.columns, rank, (i, c) => (saved ? saved.U.data[rowOf(i, saved) * rank + c] : 1)),
      V: carriedLoadings(positions, previous.consensus, saved?.V),
    };
  });
}

/** A station keeps its loadings in this view, else takes its consensus; a new station starts evenly. */
function carriedLoadings(positions: Int32Array, consensus: Dense, V = consensus): Dense {
  const r = consensus.columns;
  return tabulate(positions.length, r, (j, c) => {
    if (positions[j] < 0) return 1 / r;
    return Math.max(FLOOR, V.data[positions[j] * r + c] || consensus.data[positions[j] * r + c]);
  });
}

/** One start for all views, from their curves side by side. */
export function freshFactors(
  views: readonly SplineView[],
  rank: number,
  { params, random }: FitContext<AimfcParams>,
): Start {
  const { W, V } = coldStart(joinColumns(views.map(localMeans)), rank, params.start, random);
  const p = views[0].Phi.columns;
  return views.map((_, v) => ({ U: dense(p, rank, W.data.subarray(v * p * rank, (v + 1) * p * rank)), V }));
}

/** Stations x splines: each station's mean under each spline, or the network's where it has no readings there. */
function localMeans({ b, mass, counts, Phi }: SplineView): Dense {
  const [n, p] = [counts.length, Phi.columns];
  const means = dense(n, p);
  for (let i = 0; i < p; i++) {
    const sumOf = (rows: Float32Array) => rows.subarray(i * n, (i + 1) * n).reduce((sum, x) => sum + x, 0);
    const usual = sumOf(b) / sumOf(mass) || 0;
    for (let j = 0; j < n; j++) means.data[j * p + i] = mass[i * n + j] > 0 ? b[i * n + j] / mass[i * n + j] : usual;
  }
  return means;
}
