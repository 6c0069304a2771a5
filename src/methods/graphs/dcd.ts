import { type Dense, dense } from '../../math/dense.js';
import { type Graph, graphProduct, neighbourGraph } from '../../math/graph.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { normalizedCut } from '../../math/spectral.js';
import { asMemberships } from '../shared/read-out.js';
import { entropies } from './memberships.js';
import type { DcdParams } from './params.js';
import { graphMethod, type Solution, startOf } from './search.js';

/*
 * Low-rank doubly stochastic decomposition (Yang and Oja 2012). For a neighbour graph A, minimize KL(A || Ahat), where
 * Ahat = V diag(1/s) V^T, s = 1^T V, and each row of V (stations x clusters) holds probabilities.
 */

/** Dirichlet priors that smooth the first start into three more. */
const PRIORS = [1.2, 2, 5];
/** The paper takes 5 neighbours on small sets and 10 on large ones. */
const SMALL_NETWORK = 1000;
/** Keeps 1 / V finite. */
const FLOOR = 1e-12;

export const dcd = graphMethod<DcdParams>((points, { clusters: k, params, random, pause }) => {
  const A = neighbourGraph(nearestNeighbours(points, params.neighbours ?? (points.rows < SMALL_NETWORK ? 5 : 10)));

  async function solve(start: Dense, iterations: number, alpha = 1): Promise<Solution> {
    const objectives: number[] = [];
    let V = start;
    let converged = false;
    while (!converged && objectives.length < iterations) {
      const { next, divergence } = update(A, V, alpha);
      converged = V.data.every((share, at) => Math.abs(share - next.data[at]) <= params.tolerance);
      objectives.push(divergence);
      V = next;
      await pause();
    }
    // Rows reach the simplex only in the limit.
    const memberships = asMemberships(V);
    return { memberships, objectives, converged, details: { entropy: entropies(memberships) } };
  }

  async function* starts() {
    const cut = startOf(normalizedCut(A, k, random), k);
    yield cut;
    for (const alpha of PRIORS) yield (await solve(cut, params.iterations, alpha)).memberships;
  }
  return { solve, starts };
});

/** One step of Algorithm 1, and the divergence of the `V` it started from. */
export function update(A: Graph, V: Dense, alpha: number): { next: Dense; divergence: number } {
  const { rows: n, columns: k, data: v } = V;
  const s = new Float64Array(k);
  for (let at = 0; at < v.length; at++) s[at % k] += v[at];
  const { Z, divergence } = ratios(A, V, s);
  const ZV = graphProduct(Z, V).data;
  const VZV = new Float64Array(k);
  for (let at = 0; at < v.length; at++) VZV[at % k] += v[at] * ZV[at];

  const next = dense(n, k);
  const [minus, plus] = [new Float64Array(k), new Float64Array(k)];
  for (let first = 0; first < v.length; first += k) {
    let a = 0;
    let b = 0;
    for (let c = 0; c < k; c++) {
      minus[c] = (2 * ZV[first + c]) / s[c] + alpha / v[first + c];
      plus[c] = VZV[c] / (s[c] * s[c]) + 1 / v[first + c];
      a += v[first + c] / plus[c];
      b += (v[first + c] * minus[c]) / plus[c];
    }
    for (let c = 0; c < k; c++) {
      next.data[first + c] = Math.max(FLOOR, (v[first + c] * (minus[c] * a + 1)) / (plus[c] * a + b));
    }
  }
  return { next, divergence };
}

/** Z = A / Ahat on the edges, and the sum of A log Z - A + Ahat over all pairs; that of Ahat alone is the sum of s. */
function ratios(A: Graph, { columns: k, data: v }: Dense, s: Float64Array): { Z: Graph; divergence: number } {
  const { size, starts, targets, weights } = A;
  const Z = new Float64Array(weights.length);
  const inverse = s.map((sum) => 1 / sum);
  let divergence = s.reduce((total, sum) => total + sum, 0);
  for (let i = 0; i < size; i++) {
    for (let e = starts[i]; e < starts[i + 1]; e++) {
      let fitted = 0;
      for (let c = 0; c < k; c++) fitted += v[i * k + c] * v[targets[e] * k + c] * inverse[c];
      Z[e] = weights[e] / fitted;
      divergence += weights[e] * (Math.log(Z[e]) - 1);
    }
  }
  return { Z: { ...A, weights: Z }, divergence };
}
