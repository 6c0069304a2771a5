import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from './dense.js';
import type { Neighbours } from './neighbours.js';

/** A square sparse matrix in compressed rows: node `i` has the edges from `starts[i]` up to `starts[i + 1]`. */
export interface Graph {
  readonly size: number;
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array;
}

export type Edge = readonly [from: number, to: number, weight: number];

/** The matrix with these entries. Of entries for the same pair, the last counts. */
export function directedGraph(size: number, edges: Iterable<Edge>): Graph {
  const rows = Array.from({ length: size }, () => new Map<number, number>());
  for (const [from, to, weight] of edges) rows[from].set(to, weight);
  const starts = new Int32Array(size + 1);
  for (let i = 0; i < size; i++) starts[i + 1] = starts[i] + rows[i].size;
  const graph = { size, starts, targets: new Int32Array(starts[size]), weights: new Float64Array(starts[size]) };
  rows.forEach((row, i) => {
    graph.targets.set([...row.keys()], starts[i]);
    graph.weights.set([...row.values()], starts[i]);
  });
  return graph;
}

/** The symmetric matrix that has each edge in both directions. */
export function undirectedGraph(size: number, edges: readonly Edge[]): Graph {
  return directedGraph(
    size,
    edges.flatMap(([from, to, weight]): Edge[] => [
      [from, to, weight],
      [to, from, weight],
    ]),
  );
}

/** Joins two points if either is among the other's neighbours. `weigh` must be symmetric. */
export function neighbourGraph(
  { size, count, indices, distances }: Neighbours,
  weigh: (distance: number, from: number, to: number) => number = () => 1,
): Graph {
  const edges = Array.from(indices, (to, at): Edge => {
    const from = Math.floor(at / count);
    return [from, to, weigh(distances[at], from, to)];
  });
  return undirectedGraph(size, edges);
}

export function* edgesOf({ size, starts, targets, weights }: Graph): Generator<Edge> {
  for (let i = 0; i < size; i++) for (let e = starts[i]; e < starts[i + 1]; e++) yield [i, targets[e], weights[e]];
}

/** Row sums. */
export function degreesOf({ size, starts, weights }: Graph): Float64Array {
  const degrees = new Float64Array(size);
  for (let i = 0; i < size; i++) for (let e = starts[i]; e < starts[i + 1]; e++) degrees[i] += weights[e];
  return degrees;
}

/** `A X`, in O(edges x columns). */
export function graphProduct({ size, starts, targets, weights }: Graph, { columns, data }: Dense): Dense {
  const sums = new Float64Array(size * columns);
  for (let i = 0; i < size; i++) {
    for (let e = starts[i]; e < starts[i + 1]; e++) {
      const weight = weights[e];
      const first = targets[e] * columns;
      for (let c = 0; c < columns; c++) sums[i * columns + c] += weight * data[first + c];
    }
  }
  return { rows: size, columns, data: sums };
}

export function denseGraph(graph: Graph): Dense {
  const matrix = dense(graph.size, graph.size);
  for (const [from, to, weight] of edgesOf(graph)) matrix.data[from * graph.size + to] = weight;
  return matrix;
}

export function graphTensor(graph: Graph): tf.Tensor2D {
  return tf.tensor2d(Float32Array.from(denseGraph(graph).data), [graph.size, graph.size]);
}
