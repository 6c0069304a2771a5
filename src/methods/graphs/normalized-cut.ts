import { EigenvalueDecomposition, Matrix, QrDecomposition } from 'ml-matrix';
import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { degreesOf, directedGraph, type Edge, edgesOf, type Graph, graphProduct } from '../../math/graph.js';
import { kmeans } from '../../math/kmeans.js';
import { gaussian, type Random } from '../../math/random.js';

const ROUNDS = 6;
const STEPS_PER_ROUND = 30;
/** Vectors carried beyond those wanted, which then converge sooner. */
const SPARE = 4;

/** Spectral clustering (Ng, Jordan and Weiss 2002) of a symmetric graph in which every node has an edge. */
export function normalizedCut(graph: Graph, k: number, random: Random): Int32Array {
  const embedding = leadingVectors(lazyWalk(graph), k, random);
  const lengths = Array.from({ length: graph.size }, (_, i) => Math.hypot(...rowOf(embedding, i)) || 1);
  const directions = tabulate(graph.size, k, (i, c) => embedding.data[i * k + c] / lengths[i]);
  return kmeans(directions, k, random).clusters;
}

/** `(I + D^-1/2 A D^-1/2) / 2`, whose eigenvalues lie in [0, 1], so that its powers bring out the leading ones. */
function lazyWalk(graph: Graph): Graph {
  const degrees = degreesOf(graph);
  const steps = Array.from(edgesOf(graph), ([i, j, a]): Edge => [i, j, a / (2 * Math.sqrt(degrees[i] * degrees[j]))]);
  return directedGraph(graph.size, [...steps, ...Array.from(degrees, (_, i): Edge => [i, i, 0.5])]);
}

/** Subspace iteration, which unlike Lanczos finds the repeated eigenvalue of a graph in several pieces. */
function leadingVectors(walk: Graph, count: number, random: Random): Dense {
  const width = Math.min(walk.size, count + SPARE);
  const matrixOf = ({ rows, columns, data }: Dense) => Matrix.from1DArray(rows, columns, data);
  let block = tabulate(walk.size, width, () => gaussian(random));
  for (let round = 0; round < ROUNDS; round++) {
    for (let step = 0; step < STEPS_PER_ROUND; step++) block = graphProduct(walk, block);
    block = dense(walk.size, width, new QrDecomposition(matrixOf(block)).orthogonalMatrix.to1DArray());
  }
  const basis = matrixOf(block);
  const within = basis.transpose().mmul(matrixOf(graphProduct(walk, block)));
  const ascending = basis.mmul(new EigenvalueDecomposition(within, { assumeSymmetric: true }).eigenvectorMatrix);
  return tabulate(walk.size, count, (i, c) => ascending.get(i, width - 1 - c));
}
