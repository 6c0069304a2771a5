import { type Dense, dense, rowOf, tabulate } from './dense.js';
import { degreesOf, directedGraph, type Edge, edgesOf, type Graph, graphProduct } from './graph.js';
import { kmeans } from './kmeans.js';
import { crossProduct, eigen, leadingColumns, orthonormal, product } from './linear.js';
import { gaussian, type Random } from './random.js';

/** A graph's normalized adjacency `D^-1/2 W D^-1/2`, by its product with columns. */
export interface Adjacency {
  readonly size: number;
  multiply(vectors: Dense): Dense;
}

/** Further vectors carried along, which speed up the wanted ones. */
const SPARE_VECTORS = 4;
const ROUNDS = 5;
const DEGREE = 10;

/**
 * The `count` leading eigenvectors, as columns. Subspace iteration with a Chebyshev filter (Zhou and Saad 2007)
 * finds repeated eigenvalues, which a graph in several pieces has.
 */
export function leadingVectors({ size, multiply }: Adjacency, count: number, random: Random): Dense {
  let vectors = tabulate(size, Math.min(size, count + SPARE_VECTORS), () => gaussian(random));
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
export function spectralClusters(vectors: Dense, k: number, random: Random, restarts = 5): Int32Array {
  const directions = leadingColumns(vectors, k);
  for (let j = 0; j < directions.rows; j++) {
    const row = rowOf(directions, j);
    const length = Math.hypot(...row) || 1;
    for (let c = 0; c < row.length; c++) row[c] /= length;
  }
  return kmeans(directions, k, random, restarts).clusters;
}

/** Spectral clustering of a symmetric graph in which every node has an edge. */
export function normalizedCut(graph: Graph, k: number, random: Random): Int32Array {
  const degrees = degreesOf(graph);
  const edges = Array.from(edgesOf(graph), ([i, j, a]): Edge => [i, j, a / Math.sqrt(degrees[i] * degrees[j])]);
  const normalized = directedGraph(graph.size, edges);
  const adjacency = { size: graph.size, multiply: (vectors: Dense) => graphProduct(normalized, vectors) };
  return spectralClusters(leadingVectors(adjacency, k, random), k, random, 10);
}

/** Applies the Chebyshev polynomial that is small on eigenvalues in [-1, cut] and grows fastest above. */
function dampBelow(cut: number, multiply: Adjacency['multiply'], start: Dense): Dense {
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
