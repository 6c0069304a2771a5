import { type Dense, dense, joinColumns, tabulate } from '../../math/dense.js';
import type { Basis } from '../../math/splines.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext } from '../method.js';
import { partitionCurves } from '../shared/curve-partition.js';
import { filledCurves } from '../shared/filled-curves.js';
import type { ScaledView } from '../shared/scaling.js';

export interface SplineView extends ScaledView, Basis {
  readonly variable: string;
}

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
const FLOOR = 0.05;
/** For the same reason, carried loadings move this far towards even ones, or a station would be slow to change sides. */
const LOOSENING = 0.3;

/** The previous window's factors, shifted in time, or k-means indicators where too little of that window is left. */
export function startFactors(
  stations: readonly string[],
  views: readonly SplineView[],
  { clusters: r, random }: FitContext<unknown>,
  previous?: SavedFactors,
): { U: Dense; V: Dense }[] {
  const positions = positionsIn(previous?.stations ?? [], stations);
  const known = positions.filter((at) => at >= 0).length;
  if (!previous || previous.consensus.columns !== r || known < stations.length / 2) {
    const { clusters } = partitionCurves(joinColumns(views.map(filledCurves)), r, random);
    const V = tabulate(stations.length, r, (j, c) => (clusters[j] === c ? 1 : FLOOR));
    return views.map((view) => ({ U: extendCurves(view, V), V }));
  }
  return views.map((view) => {
    const saved = previous.views.find(({ variable }) => variable === view.variable);
    const V = carryLoadings(positions, previous.consensus, saved?.V);
    return { U: extendCurves(view, V, saved), V };
  });
}

/** A station keeps its loadings in this view, else takes its consensus; a new station starts evenly. */
function carryLoadings(positions: Int32Array, consensus: Dense, V = consensus): Dense {
  const r = consensus.columns;
  return tabulate(positions.length, r, (j, c) => {
    if (positions[j] < 0) return 1 / r;
    const carried = V.data[positions[j] * r + c] || consensus.data[positions[j] * r + c];
    return (1 - LOOSENING) * carried + LOOSENING / r;
  });
}

/** Splines that the last window covered in full keep their rows; the others start from loading-weighted local means. */
function extendCurves({ Y, O, Phi, first }: SplineView, V: Dense, saved?: SavedView): Dense {
  const { rows: n, columns: r } = V;
  const p = Phi.columns;
  const shift = saved ? first - saved.first : 0;
  const kept = saved && shift >= 0 ? saved.U.rows - shift - 2 : 0;
  const [sums, weights] = [dense(p, r), dense(p, r)];
  for (let bin = 0; bin < Phi.rows; bin++) {
    for (let i = Math.max(0, kept); i < p; i++) {
      const phi = Phi.data[bin * p + i];
      for (let c = 0; phi > 0 && c < r; c++) {
        for (let j = 0; j < n; j++) {
          const weight = phi * V.data[j * r + c] ** 2;
          sums.data[i * r + c] += weight * Y[bin * n + j];
          weights.data[i * r + c] += weight * O[bin * n + j];
        }
      }
    }
  }
  const meanLoad = V.data.reduce((sum, loading) => sum + loading, 0) / n;
  return tabulate(p, r, (i, c) => {
    if (saved && i < kept) return Math.max(FLOOR, saved.U.data[(i + shift) * r + c]);
    const weight = weights.data[i * r + c];
    return Math.max(FLOOR, (weight > 0 ? sums.data[i * r + c] / weight : 1) / meanLoad);
  });
}
