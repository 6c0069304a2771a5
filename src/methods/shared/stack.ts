import { type Dense, joinColumns } from '../../math/dense.js';
import type { Frame, View } from '../../windows/frame.js';
import { filledCurves } from './filled-curves.js';
import { type ScaledView, scaleView } from './scaling.js';

export interface StackedView extends ScaledView {
  readonly variable: string;
  readonly grid: Float64Array;
  /** The stack's row for this view's first bin. */
  readonly firstRow: number;
}

/** A frame's views, each without units, one above the other. `Y` and `M` are bins x stations in row-major order. */
export interface Stack {
  readonly stations: readonly string[];
  readonly views: readonly StackedView[];
  /** Of all views together. */
  readonly bins: number;
  /** Zero wherever the mask `M` is. */
  readonly Y: Float32Array;
  readonly M: Float32Array;
}

export function stackViews(frame: Frame, scale: (view: View) => ScaledView = scaleView): Stack {
  const n = frame.stations.length;
  const bins = frame.views.reduce((sum, { grid }) => sum + grid.length, 0);
  const [Y, M] = [new Float32Array(bins * n), new Float32Array(bins * n)];
  let nextRow = 0;
  const views = frame.views.map((view) => {
    const scaled = scale(view);
    const firstRow = nextRow;
    nextRow += view.grid.length;
    Y.set(scaled.Y, firstRow * n);
    M.set(scaled.O, firstRow * n);
    return { ...scaled, variable: view.variable, grid: view.grid, firstRow };
  });
  return { stations: frame.stations, views, bins, Y, M };
}

/** Stations x bins, with the gaps filled. */
export function stackedCurves({ views }: Pick<Stack, 'views'>): Dense {
  return joinColumns(views.map(filledCurves));
}
