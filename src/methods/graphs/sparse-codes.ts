import { type Dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { directedGraph, type Edge, type Graph } from '../../math/graph.js';
import { linearKernel } from '../../math/kernels.js';
import { lasso } from '../../math/lasso.js';
import { nearestNeighbours } from '../../math/neighbours.js';

export interface SparseCodes {
  /** Row i holds the signed weights with which other stations add up to station i. */
  readonly codes: Graph;
  /** Per station: the length of what they leave, as a share of its own. */
  readonly unexplained: Float64Array;
}

/** Codes each point by a lasso over the `neighbours` that are nearest to it in direction, all at unit length. */
export function sparseCodes(points: Dense, neighbours: number, penalty: number): SparseCodes {
  const { rows: n, columns, data } = points;
  const lengths = Float64Array.from({ length: n }, (_, i) => Math.hypot(...rowOf(points, i)) || 1);
  const directions = tabulate(n, columns, (i, c) => data[i * columns + c] / lengths[i]);
  const { count, indices } = nearestNeighbours(directions, neighbours);
  const edges: Edge[] = [];
  const unexplained = lengths.map((length, i) => {
    const peers = indices.subarray(i * count, (i + 1) * count);
    const [atoms, own] = [takeRows(directions, peers), takeRows(directions, [i])];
    const code = lasso(linearKernel(atoms), linearKernel(own, atoms).data, penalty);
    code.forEach((weight, rank) => {
      if (weight !== 0) edges.push([i, peers[rank], (weight * length) / lengths[peers[rank]]]);
    });
    const left = own.data.map((x, c) => code.reduce((rest, weight, rank) => rest - weight * rowOf(atoms, rank)[c], x));
    return Math.hypot(...left);
  });
  return { codes: directedGraph(n, edges), unexplained };
}
