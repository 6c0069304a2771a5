import type { Dense } from '../../math/dense.js';
import { edgesOf, type Graph } from '../../math/graph.js';
import { squaredDistances } from '../../math/neighbours.js';
import type { DgefParams } from './params.js';

/** The Butterworth filter's cut-off Omega. A similarity of 0.1 is that of an edge about twice the usual length. */
const CUT_OFF = 0.1;

/** The four matrices Q of Wang et al. (2026), for points `Z` with the neighbour graph `S`. The diagonal is zero. */
export function pairCosts(Z: Dense, S: Graph, distance: DgefParams['distance']): Dense {
  const squares = squaredDistances(Z);
  if (distance === 'euc') return squares;
  const { rows: n, data } = squares;
  const meanOf = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0) / values.length || 1;
  if (distance === 'ker') {
    const twiceVariance = meanOf(data);
    return { ...squares, data: data.map((square) => 2 - 2 * Math.exp(-square / twiceVariance)) };
  }

  const edges = Array.from(edgesOf(S), ([i, j]) => i * n + j);
  const lengths = Float64Array.from(edges, (at) => data[at]);
  const usual = meanOf(lengths);
  const butterworth = (square: number) => 1 / Math.sqrt(1 + (Math.exp(-square / (2 * usual)) / CUT_OFF) ** 4);
  const costs = new Float64Array(n * n).fill(distance === 'btw' ? 1 : lengths.reduce((a, b) => Math.max(a, b), usual));
  for (const at of edges) costs[at] = distance === 'btw' ? butterworth(data[at]) : data[at];
  for (let i = 0; i < n; i++) costs[i * n + i] = 0;
  return { ...squares, data: costs };
}
