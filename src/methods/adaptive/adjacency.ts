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
  const links = Array.from({ length: size }, () => new Map<number, number>());
  const degrees = new Float64Array(size);
  const link = (a: number, b: number) => {
    links[a].set(b, (links[a].get(b) ?? 0) + 1);
    degrees[a]++;
  };
  from.forEach((a, edge) => {
    link(a, to[edge]);
    link(to[edge], a);
  });
  const ends = new Int32Array(size);
  const [others, weights] = [new Int32Array(2 * from.length), new Float64Array(2 * from.length)];
  let count = 0;
  links.forEach((own, a) => {
    for (const [b, times] of own) {
      others[count] = b;
      weights[count++] = times / Math.sqrt(degrees[a] * degrees[b]);
    }
    ends[a] = count;
  });
  return { size, multiply: (vectors) => sparseProduct(ends, others, weights, vectors) };
}

/** Row `a` of the sparse matrix has `weights` in the columns `others`, up to `ends[a]`. Four columns share each pass. */
function sparseProduct(ends: Int32Array, others: Int32Array, weights: Float64Array, { rows, columns, data }: Dense) {
  const result = dense(rows, columns);
  for (let first = 0; first < columns; first += 4) {
    const [c0, c1, c2, c3] = [0, 1, 2, 3].map((step) => Math.min(first + step, columns - 1));
    for (let a = 0, e = 0; a < rows; a++) {
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      for (const end = ends[a]; e < end; e++) {
        const weight = weights[e];
        const b = others[e] * columns;
        s0 += weight * data[b + c0];
        s1 += weight * data[b + c1];
        s2 += weight * data[b + c2];
        s3 += weight * data[b + c3];
      }
      result.data[a * columns + c0] = s0;
      result.data[a * columns + c1] = s1;
      result.data[a * columns + c2] = s2;
      result.data[a * columns + c3] = s3;
    }
  }
  return result;
}
