import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import type { Random } from '../../math/random.js';
import { positionsIn } from '../../windows/stations.js';
import { partitionCurves } from './curve-partition.js';
import { type FactorPair, nndsvd } from './nndsvd.js';
import type { Stack, StackedView } from './stack.js';
import type { Start } from './start-param.js';

/** One window's factors, with what places their rows in the next. */
export interface SavedFactorPair extends FactorPair {
  readonly stations: readonly string[];
  readonly views: readonly Pick<StackedView, 'variable' | 'grid' | 'firstRow' | 'offset' | 'scale'>[];
}

/** A multiplicative update is slow to move a small value, so no carried entry starts below this. */
const FLOOR = 0.02;
/** What Ding, Li and Jordan (2010) add to k-means indicators, for the same reason. */
const INDICATOR_OFFSET = 0.2;
const ROW_SWEEPS = 30;

/** Non-negative factors for `curves` (stations x bins, without gaps). */
export function coldStart(curves: Dense, rank: number, start: Start, random: Random): FactorPair {
  const { rows: n, columns: m } = curves;
  if (start === 'random') {
    return balanced({ W: tabulate(m, rank, () => (4 * random()) / rank), V: tabulate(n, rank, random) });
  }
  if (start !== 'kmeans') return balanced(nndsvd(curves, rank, start, random));
  const { centres, clusters } = partitionCurves(curves, rank, random);
  const level = (centre: number) => (Number.isFinite(centre) ? Math.max(FLOOR, centre) : FLOOR);
  return balanced({
    W: tabulate(m, rank, (i, c) => level(centres.data[c * m + i]) / (1 + rank * INDICATOR_OFFSET)),
    V: tabulate(n, rank, (j, c) => Number(clusters[j] === c) + INDICATOR_OFFSET),
  });
}

export function saveFactors({ stations, views }: Stack, { W, V }: FactorPair): SavedFactorPair {
  const places = views.map(({ variable, grid, firstRow, offset, scale }) => ({
    variable,
    grid,
    firstRow,
    offset,
    scale,
  }));
  return { stations, views: places, W, V };
}

/**
 * The previous factors, shifted in time. New bins and views are fitted to the known stations, and then new stations to
 * the curves. Undefined if the rank has changed, a factor has died, or most stations are new.
 */
export function warmStart(stack: Stack, rank: number, saved?: SavedFactorPair): FactorPair | undefined {
  if (saved?.V.columns !== rank) return undefined;
  const { stations, bins, Y, M } = stack;
  const n = stations.length;
  const positions = positionsIn(saved.stations, stations);
  if (positions.filter((at) => at >= 0).length < n / 2 || columnSizes(saved.V).includes(0)) return undefined;

  const old = balanced(saved);
  const V = tabulate(n, rank, (j, c) => (positions[j] < 0 ? 0 : Math.max(FLOOR, old.V.data[positions[j] * rank + c])));
  const W = dense(bins, rank);
  const meanLoad = old.V.data.reduce((sum, loading) => sum + loading, 0) / old.V.rows;
  for (const view of stack.views) {
    const before = saved.views.find(({ variable }) => variable === view.variable);
    const binAt = new Map(Array.from(before?.grid ?? [], (time, bin) => [time, bin]));
    view.grid.forEach((time, bin) => {
      const [row, oldBin] = [view.firstRow + bin, binAt.get(time)];
      const entries =
        before && oldBin !== undefined
          ? rowOf(old.W, before.firstRow + oldBin).map(
              (entry) => (entry * before.scale + (before.offset - view.offset) / meanLoad) / view.scale,
            )
          : fitRow(V, Y, M, row * n, 1);
      rowOf(W, row).set(entries.map((entry) => Math.max(FLOOR, entry)));
    });
  }
  positions.forEach((at, j) => {
    if (at < 0) rowOf(V, j).set(fitRow(W, Y, M, j, n).map((entry) => Math.max(FLOOR, entry)));
  });
  return { W, V };
}

/** The `x >= 0` for which `factor x` is nearest to the observed cells `first`, `first + stride`, ... of `Y`. */
function fitRow({ rows, columns: r, data }: Dense, Y: Float32Array, M: Float32Array, first: number, stride: number) {
  const [gram, target] = [new Float64Array(r * r), new Float64Array(r)];
  for (let i = 0, at = first; i < rows; i++, at += stride) {
    for (let a = 0; M[at] > 0 && a < r; a++) {
      target[a] += data[i * r + a] * Y[at];
      for (let b = 0; b < r; b++) gram[a * r + b] += data[i * r + a] * data[i * r + b];
    }
  }
  const x = new Float64Array(r).fill(1 / Math.sqrt(r));
  for (let sweep = 0; sweep < ROW_SWEEPS; sweep++) {
    for (let a = 0; a < r; a++) {
      const fitted = x.reduce((sum, entry, b) => sum + gram[a * r + b] * entry, 0);
      if (fitted > 0) x[a] = Math.max(0, x[a] + (target[a] - fitted) / gram[a * r + a]);
    }
  }
  return x;
}

/** The same product, with V's columns as long as even 0/1 indicators are. W is then on the scale of the data. */
export function balanced({ W, V }: FactorPair): FactorPair {
  const sizes = columnSizes(V).map((size) => size || 1);
  return {
    W: { ...W, data: W.data.map((entry, at) => entry * sizes[at % sizes.length]) },
    V: { ...V, data: V.data.map((entry, at) => entry / sizes[at % sizes.length]) },
  };
}

function columnSizes({ rows, columns, data }: Dense): Float64Array {
  const squares = new Float64Array(columns);
  for (let at = 0; at < data.length; at++) squares[at % columns] += data[at] ** 2;
  return squares.map((sum) => Math.sqrt((sum * columns) / rows));
}
