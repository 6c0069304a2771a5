import { argmaxRows, type Dense, tabulate } from '../../math/dense.js';
import { edgesOf, type Graph, graphProduct } from '../../math/graph.js';
import { membershipsByCost } from './memberships.js';
import type { TaperParams } from './params.js';
import { graphMethod, type Solution } from './search.js';
import { peerCounts, taperedKernel } from './taper.js';

/*
 * Kernel k-means on a tapered kernel K (Shen 2014, chapter 6). Each station i moves to the cluster c of least
 *
 *     K_ii - 2 mean_{j in c} K_ij + mean_{j, l in c} K_jl,
 *
 * its squared distance from that cluster's centre in feature space, until none moves.
 */

export const taperKkmeans = graphMethod<TaperParams>((points, context, { stations }) => {
  const K = taperedKernel(points, stations, context);
  const diagonal = new Float64Array(K.size);
  for (const [i, j, entry] of edgesOf(K)) if (i === j) diagonal[i] = entry;

  async function solve(start: Dense, iterations: number): Promise<Solution> {
    const objectives: number[] = [];
    const k = start.columns;
    for (let clusters = argmaxRows(start); ; await context.pause()) {
      const costs = distancesToCentres(K, diagonal, clusters, k);
      objectives.push(clusters.reduce((sum, c, i) => sum + costs.data[i * k + c], 0));
      const next = argmaxRows({ ...costs, data: costs.data.map((cost) => -cost) });
      const converged = next.every((cluster, i) => cluster === clusters[i]);
      if (converged || objectives.length >= iterations) {
        return { memberships: membershipsByCost(costs), objectives, converged, details: { peers: peerCounts(K) } };
      }
      clusters = next;
    }
  }
  return { solve };
});

/** Stations x clusters; infinite for an empty cluster. */
function distancesToCentres(K: Graph, diagonal: Float64Array, clusters: Int32Array, k: number): Dense {
  const sums = graphProduct(
    K,
    tabulate(K.size, k, (i, c) => (clusters[i] === c ? 1 : 0)),
  ).data;
  const [sizes, within] = [new Float64Array(k), new Float64Array(k)];
  clusters.forEach((c, i) => {
    sizes[c]++;
    within[c] += sums[i * k + c];
  });
  return tabulate(K.size, k, (i, c) =>
    sizes[c] > 0 ? diagonal[i] - (2 * sums[i * k + c]) / sizes[c] + within[c] / sizes[c] ** 2 : Infinity,
  );
}
