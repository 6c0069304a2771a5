import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { principalComponents } from '../../math/components.js';
import { argmaxRows, type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { type Edge, edgesOf, type Graph, neighbourGraph } from '../../math/graph.js';
import { linearKernel } from '../../math/kernels.js';
import { nearestNeighbours, squaredDistances } from '../../math/neighbours.js';
import { pairCosts } from './dgef-distances.js';
import { membershipsByCost } from './memberships.js';
import type { DgefParams } from './params.js';
import { graphMethod, type Solution } from './search.js';

/*
 * Discriminative graph embedding (Wang et al. 2026): marginal Fisher analysis without labels. It alternates between
 * hard clusters F that lower tr(F^T Q F), where Q holds distances between the projected stations Z = X W, and the
 * orthonormal W that maximizes tr(W^T X^T (Lp - lambda L) X W). L is the Laplacian of the neighbour pairs that share a
 * cluster, Lp that of the pairs that do not.
 */

/** X keeps this many principal axes per dimension of the projection. Weaker ones would be picked for being quiet. */
const AXES_PER_DIMENSION = 4;
/** Each cluster's shortest pairs with other clusters join Lp, which well separated clusters would leave empty. */
const MARGINAL_PAIRS = 20;
const MAX_SWEEPS = 50;

export const dgef = graphMethod<DgefParams>((points, { clusters: k, params, pause }) => {
  const dimensions = params.dimensions ?? k;
  const X = principalComponents(points, Math.min(AXES_PER_DIMENSION * dimensions, points.rows - 1));

  async function solve(start: Dense, iterations: number): Promise<Solution> {
    const objectives: number[] = [];
    const F = argmaxRows(start);
    for (let Z = X; ; await pause()) {
      const S = neighbourGraph(nearestNeighbours(Z, params.neighbours));
      const Q = pairCosts(Z, S, params.distance);
      const { sums, moves } = reassign(Q, F, k);
      // As a share of all pairs' cost, since Q changes scale with W.
      const total = sums.data.reduce((sum, cost) => sum + cost, 0) || 1;
      objectives.push(F.reduce((sum, c, i) => sum + sums.data[i * k + c], 0) / total);
      const converged = moves === 0 && Z !== X;
      if (converged || objectives.length >= iterations) {
        return { memberships: membershipsByCost(sums), objectives, converged };
      }
      const marginal = [...edgesOf(S)].filter(([i, j]) => F[i] !== F[j]).concat(shortestCrossPairs(Z, F, k));
      Z = linearKernel(X, projection(X, S, marginal, F, { ...params, dimensions }));
    }
  }
  return { solve };
});

/**
 * Moves each station in turn to argmin_c (F^T q_i)_c (Eq. 21) until none moves, changing `F` in place. Returns Q F.
 * A station alone in its cluster has a cost of zero there, so no cluster empties.
 */
export function reassign({ rows: n, data: q }: Dense, F: Int32Array, k: number): { sums: Dense; moves: number } {
  const sums = dense(n, k);
  const add = (i: number, sign: number) => {
    for (let j = 0; j < n; j++) sums.data[j * k + F[i]] += sign * q[i * n + j];
  };
  for (let i = 0; i < n; i++) add(i, 1);
  let moves = 0;
  for (let sweep = 0, before = -1; sweep < MAX_SWEEPS && moves > before; sweep++) {
    before = moves;
    for (let i = 0; i < n; i++) {
      const costs = rowOf(sums, i);
      const best = costs.indexOf(Math.min(...costs));
      if (!(costs[best] < costs[F[i]] - 1e-9)) continue;
      add(i, -1);
      F[i] = best;
      add(i, 1);
      moves++;
    }
  }
  return { sums, moves };
}

/** W^T, dimensions x axes: the leading eigenvectors of X^T (Lp - lambda L) X. */
export function projection(
  X: Dense,
  S: Graph,
  marginal: readonly Edge[],
  F: Int32Array,
  { lambda, dimensions }: { lambda: number; dimensions: number },
): Dense {
  const p = X.columns;
  const scatter = new Float64Array(p * p);
  const add = (i: number, j: number, weight: number) => {
    const step = rowOf(X, i).map((x, a) => x - X.data[j * p + a]);
    for (let a = 0; a < p; a++) for (let b = 0; b < p; b++) scatter[a * p + b] += weight * step[a] * step[b];
  };
  for (const [i, j] of marginal) add(i, j, 1);
  for (const [i, j] of edgesOf(S)) if (F[i] === F[j]) add(i, j, -lambda);
  const ascending = new EigenvalueDecomposition(Matrix.from1DArray(p, p, scatter), { assumeSymmetric: true });
  return tabulate(Math.min(dimensions, p), p, (t, a) => ascending.eigenvectorMatrix.get(a, p - 1 - t));
}

function shortestCrossPairs(Z: Dense, F: Int32Array, k: number): Edge[] {
  const { rows: n, data: squares } = squaredDistances(Z);
  const shortest = Array.from({ length: k }, (): Edge[] => []);
  for (let i = 0; i < n; i++) {
    const pairs = shortest[F[i]];
    for (let j = 0; j < n; j++) {
      if (F[i] === F[j] || squares[i * n + j] >= (pairs[MARGINAL_PAIRS - 1]?.[2] ?? Infinity)) continue;
      pairs.push([i, j, squares[i * n + j]]);
      pairs.sort((a, b) => a[2] - b[2]).splice(MARGINAL_PAIRS);
    }
  }
  return shortest.flat();
}
