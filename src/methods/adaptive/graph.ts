import { centreColumns, type Dense, dense, joinColumns, rowOf, tabulate } from '../../math/dense.js';
import { standardized, transposed } from '../../math/linear.js';
import { innerProducts, tallProduct } from './kernels.js';
import type { TableView } from './table.js';

/** Edges `from[e] - to[e]` of weight 1. A pair that is joined several times weighs that much more. */
export interface Graph {
  readonly size: number;
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/**
 * The stations as seen in three ways: by their curves, by their curves' shape without level or size, and by their
 * slopes (features in no order: each on one scale). Which of these tells kinds of station apart is not known, so the graph takes neighbours from each.
 */
export function aspectsOf(points: Dense, U: Dense, views: readonly TableView[]): Dense[] {
  const values = tallProduct(points, transposed(U));
  const curves = views.map(({ firstRow, levels, scales }) => {
    const knots = [...scales.keys()].filter((i) => scales[i] > 0);
    return tabulate(points.rows, knots.length, (j, at) => {
      const i = knots[at];
      return levels[i] + values.data[j * U.rows + firstRow + i] / scales[i];
    });
  });
  const acrossViews = (aspect: (curves: Dense, view: TableView) => Dense) =>
    joinColumns(curves.map((ofView, v) => withEnergy(centreColumns(aspect(ofView, views[v])), views[v].worth)));
  const details = acrossViews((ofView, { unordered }) => (unordered ? standardized(ofView) : slopes(ofView)));
  return [centreColumns(points), acrossViews(shapes), details].filter(({ data }) => data.some((x) => x !== 0));
}

function shapes(curves: Dense): Dense {
  const result = dense(curves.rows, curves.columns, curves.data);
  for (let j = 0; j < result.rows; j++) {
    const row = rowOf(result, j);
    const level = row.reduce((sum, value) => sum + value, 0) / row.length;
    const size = Math.sqrt(row.reduce((sum, value) => sum + (value - level) ** 2, 0)) || 1;
    for (let i = 0; i < row.length; i++) row[i] = (row[i] - level) / size;
  }
  return result;
}

function slopes({ rows, columns, data }: Dense): Dense {
  return tabulate(rows, Math.max(0, columns - 1), (j, i) => data[j * columns + i + 1] - data[j * columns + i]);
}

function withEnergy(matrix: Dense, energy: number): Dense {
  const squares = matrix.data.reduce((sum, value) => sum + value * value, 0);
  const factor = squares > 0 ? Math.sqrt(energy / squares) : 0;
  return { ...matrix, data: matrix.data.map((value) => value * factor) };
}

/** Joins each point to its nearest `neighbours`. */
export function neighbourGraph(points: Dense, neighbours: number): Graph {
  const size = points.rows;
  const count = Math.min(neighbours, size - 1);
  const gram = innerProducts(points);
  const to = Array.from({ length: size }, (_, j) => [...nearest(gram, j, count)]).flat();
  return { size, from: to.map((_, edge) => Math.floor(edge / count)), to };
}

/** The edges of all the graphs. */
export function joined(graphs: readonly Graph[], size: number): Graph {
  return { size, from: graphs.flatMap(({ from }) => from), to: graphs.flatMap(({ to }) => to) };
}

/** The share of a cluster's edges that leave it, averaged over clusters (Shi and Malik 2000). An empty one counts as 1. */
export function cutOf({ from, to }: Graph, clusters: Int32Array, count: number): number {
  const [all, leaving] = [new Float64Array(count), new Float64Array(count)];
  for (let edge = 0; edge < from.length; edge++) {
    const a = clusters[from[edge]];
    const b = clusters[to[edge]];
    all[a]++;
    all[b]++;
    if (a === b) continue;
    leaving[a]++;
    leaving[b]++;
  }
  return all.reduce((sum, edges, c) => sum + (edges > 0 ? leaving[c] / edges : 1), 0) / count;
}

function nearest({ rows: size, data }: Dense, j: number, count: number): Int32Array {
  const found = new Int32Array(count);
  const distances = new Float64Array(count).fill(Number.POSITIVE_INFINITY);
  for (let other = 0; other < size; other++) {
    const distance = data[other * size + other] - 2 * data[j * size + other];
    if (other === j || distance >= distances[count - 1]) continue;
    let rank = count - 1;
    for (; rank > 0 && distances[rank - 1] > distance; rank--) {
      distances[rank] = distances[rank - 1];
      found[rank] = found[rank - 1];
    }
    distances[rank] = distance;
    found[rank] = other;
  }
  return found;
}
