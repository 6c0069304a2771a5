import { principalComponents } from '../../math/components.js';
import { type Dense, joinColumns, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { product, transposed } from '../../math/linear.js';
import { innerRange } from '../../math/select.js';
import { emphasisOf } from '../adaptive/emphasis.js';
import { QUANTILE_SAMPLE } from '../adaptive/sample.js';
import type { Patterns } from '../method.js';
import { withVariance } from '../shared/geometry.js';
import { curveCoordinates } from '../shared/read-out.js';
import type { SplineView } from './spline-view.js';

/** One view after the fit. */
export interface FittedView extends SplineView {
  /** Splines x factors. */
  readonly U: Dense;
  /** Stations x factors. A station that lacks the view has its consensus. */
  readonly V: Dense;
  /** The learnt weight of a bin's squared residual. */
  readonly weight: number;
}

/** More axes hold little but noise. */
const AXES = 12;

/** More than the default method's, since these curves are smoothed but keep the spikes that it leaves out. */
const STORM_POWER = 3;

/**
 * Stations x axes, for the clusters of a table. Each view counts by its learnt weight: half as its fitted curves, in
 * which the strongest patterns decide, and half as its loadings, in which a faint pattern counts like a strong one.
 */
export function tableScores(views: readonly FittedView[]): Dense {
  return onAxes(
    views.flatMap(({ U, V, weight, Phi }) =>
      [curveCoordinates(U, V), V].map((part) => withVariance(part, weight * Phi.rows)),
    ),
  );
}

/**
 * The same for a window of a stream: the fitted curves, as far apart as the objective's weights put them. A faint
 * pattern of one week is mostly chance, and would hide that a station has changed.
 */
export function streamScores(views: readonly FittedView[], order: Int32Array): Dense {
  const sample = order.subarray(0, QUANTILE_SAMPLE);
  return onAxes(
    views.map(({ U, V, weight, Phi }) => {
      const curves = product(U, transposed(takeRows(V, sample)));
      const spreads = Array.from({ length: U.rows }, (_, i) => {
        const [low, high] = innerRange(rowOf(curves, i), Math.round((sample.length - 1) / 10));
        return high - low;
      });
      const scales = emphasisOf(spreads, STORM_POWER).map((share) => Math.sqrt(share * weight * Phi.rows));
      const weighed = tabulate(U.rows, U.columns, (i, c) => scales[i] * U.data[i * U.columns + c]);
      return curveCoordinates(weighed, V);
    }),
  );
}

const onAxes = (parts: readonly Dense[]) => withVariance(principalComponents(joinColumns(parts), AXES), 1);

export function fittedCurve({ Phi, U, offset, scale }: FittedView, loadings: Float64Array): Float64Array {
  const coefficients = product(U, { rows: loadings.length, columns: 1, data: loadings });
  return product(Phi, coefficients).data.map((value) => offset + scale * value);
}

/** A pattern's share of a station is its share of the area under the station's curves. */
export function patternsOf(views: readonly FittedView[], consensus: Dense): Patterns {
  const { rows: n, columns: r } = consensus;
  const areas = new Float64Array(r);
  for (const { Phi, U } of views) {
    for (const [at, value] of product(Phi, U).data.entries()) areas[at % r] += value / Phi.rows;
  }
  const parts = tabulate(n, r, (j, c) => consensus.data[j * r + c] * areas[c]);
  const totals = Float64Array.from({ length: n }, (_, j) => rowOf(parts, j).reduce((sum, part) => sum + part, 0));
  const usual = totals.reduce((sum, total) => sum + total, 0) / n;
  const alone = (pattern: number) => areas.map((area, c) => (c === pattern && area > 0 ? usual / area : 0));
  return {
    mix: tabulate(n, r, (j, c) => (totals[j] > 0 ? parts.data[j * r + c] / totals[j] : 1 / r)),
    curve: (view, pattern) => fittedCurve(views[view], alone(pattern)),
  };
}
