import { argmaxRows, type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { kmeans } from '../../math/kmeans.js';
import { crossProduct, eigen, leadingColumns, orthonormal, product } from '../../math/linear.js';
import { gaussian, type Random } from '../../math/random.js';
import type { Graph } from './graph.js';

/** Further vectors carried along, which speed up the wanted ones. */
const SPARE_VECTORS = 4;
const ROUNDS = 5;
const DEGREE = 10;

/**
 * The `count` leading eigenvectors of the normalized adjacency `D^-1/2 W D^-1/2`, as columns. Subspace iteration with a
 * Chebyshev filter (Zhou and Saad 2007) finds repeated eigenvalues, which a graph in several pieces has.
 */
export function leadingVectors(graph: Graph, count: number, random: Random): Dense {
  const multiply = adjacency(graph);
  let vectors = tabulate(graph.size, Math.min(graph.size, count + SPARE_VECTORS), () => gaussian(random));
  let cut = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const basis = orthonormal(dampBelow(cut, multiply, vectors), random);
    const ritz = eigen(crossProduct(basis, multiply(basis)));
    vectors = product(basis, ritz.vectors);
    cut = Math.max(0, ritz.values[ritz.values.length - 1]);
  }
  return leadingColumns(vectors, count);
}

/** k-means on the directions of the rows of the `k` leading vectors (Ng, Jordan and Weiss 2002). */
export function spectralClusters(vectors: Dense, k: number, random: Random): Int32Array {
  const directions = leadingColumns(vectors, k);
  for (let j = 0; j < directions.rows; j++) {
    const row = rowOf(directions, j);
    const length = Math.hypot(...row) || 1;
    for (let c = 0; c < row.length; c++) row[c] /= length;
  }
  return kmeans(directions, k, random, 5).clusters;
}

/** Spreads known clusters (-1: unknown) along the edges, by personalized PageRank (Zhou et al. 2004). */
export function spreadClusters(graph: Graph, known: Int32Array, k: number): Int32Array {
  const multiply = adjacency(graph);
  const sizes = new Int32Array(k);
  for (const cluster of known) if (cluster >= 0) sizes[cluster]++;
  const sources = tabulate(graph.size, k, (j, c) => (known[j] === c ? 1 / sizes[c] : 0));
  let reach = sources;
  for (let step = 0; step < 40; step++) {
    reach = { ...reach, data: multiply(reach).data.map((value, at) => 0.9 * value + 0.1 * sources.data[at]) };
  }
  return argmaxRows(reach).map((cluster, j) => (reach.data[j * k + cluster] > 0 ? cluster : -1));
}

function adjacency({ size, from, to }: Graph): (vectors: Dense) => Dense {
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
  return ({ columns, data }) => {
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
}

/** Applies the Chebyshev polynomial that is small on eigenvalues in [-1, cut] and grows fastest above. */
function dampBelow(cut: number, multiply: (vectors: Dense) => Dense, start: Dense): Dense {
  const [middle, radius] = [(cut - 1) / 2, (cut + 1) / 2];
  let [before, now] = [dense(start.rows, start.columns), start];
  for (let degree = 1; degree <= DEGREE; degree++) {
    const next = multiply(now);
    const gain = (degree === 1 ? 1 : 2) / radius;
    for (let at = 0; at < next.data.length; at++) {
      next.data[at] = gain * (next.data[at] - middle * now.data[at]) - before.data[at];
    }
    [before, now] = [now, next];
  }
  return now;
}
