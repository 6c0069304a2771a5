import { argmaxRows, type Dense, dense, tabulate } from '../../math/dense.js';
import type { Adjacency } from '../../math/spectral.js';
import type { Graph } from './graph.js';

/** Spreads known clusters (-1: unknown) along the edges, by personalized PageRank (Zhou et al. 2004). */
export function spreadClusters(graph: Graph, known: Int32Array, k: number): Int32Array {
  const { multiply } = adjacencyOf(graph);
  const sizes = new Int32Array(k);
  for (const cluster of known) if (cluster >= 0) sizes[cluster]++;
  const sources = tabulate(graph.size, k, (j, c) => (known[j] === c ? 1 / sizes[c] : 0));
  let reach = sources;
  for (let step = 0; step < 40; step++) {
    reach = { ...reach, data: multiply(reach).data.map((value, at) => 0.9 * value + 0.1 * sources.data[at]) };
  }
  return argmaxRows(reach).map((cluster, j) => (reach.data[j * k + cluster] > 0 ? cluster : -1));
}

export function adjacencyOf({ size, from, to }: Graph): Adjacency {
  const degrees = new Float64Array(size);
  const counts = new Map<number, number>();
  from.forEach((a, edge) => {
    const pair = Math.min(a, to[edge]) * size + Math.max(a, to[edge]);
    counts.set(pair, (counts.get(pair) ?? 0) + 1);
    degrees[a]++;
    degrees[to[edge]]++;
  });
  const pairs = Int32Array.from(counts.keys());
  const [lows, highs] = [pairs.map((pair) => Math.floor(pair / size)), pairs.map((pair) => pair % size)];
  const weights = Float64Array.from(counts.values()).map((n, e) => n / Math.sqrt(degrees[lows[e]] * degrees[highs[e]]));
  const multiply = ({ columns, data }: Dense) => {
    const result = dense(size, columns);
    const sums = result.data;
    for (let e = 0; e < weights.length; e++) {
      const a = lows[e] * columns;
      const b = highs[e] * columns;
      for (let c = 0; c < columns; c++) {
        sums[a + c] += weights[e] * data[b + c];
        sums[b + c] += weights[e] * data[a + c];
      }
    }
    return result;
  };
  return { size, multiply };
}
