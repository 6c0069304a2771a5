import { dot, unitRows } from '../../math/algebra.js';
import { centreColumns, type Dense, joinColumns, tabulate } from '../../math/dense.js';
import { type Neighbours, nearestNeighbours } from '../../math/neighbours.js';
import { filledCurves } from '../../methods/shared/filled-curves.js';
import { scaleView } from '../../methods/shared/scaling.js';
import { scaleFrame } from '../../scaling/scale.js';
import type { ClustererOptions } from '../../tracking/clusterer.js';
import { Screen } from '../../tracking/screening.js';
import type { Frame } from '../../windows/frame.js';

/*
 * How well clusters keep stations with their nearest peers. Peers are mostly of one type whatever shape the types
 * have, while an error from the cluster's mean is least for round clusters that cut the largest variation into slices.
 *
 * Peers are found in two ways, neither of which is the plain distance that most methods work on and would be flattered
 * by: by the direction in which a station departs from the network, and by its changes from bin to bin. The first
 * ignores how far it departs, and the second its level.
 */

/** Fewer in a small network, where a type may not have so many stations. */
const [LEAST_PEERS, MOST_PEERS] = [2, 7];

/** Scores a cluster id, or null, per station of the frame. NaN if nothing tells the stations apart. */
export type Cohesion = (clusters: readonly (number | null)[]) => number;

export function cohesionOn(
  whole: Frame,
  { scale, minCoverage, clusters: k }: Pick<ClustererOptions, 'scale' | 'minCoverage'> & { clusters: number },
): Cohesion {
  const { frame, stations } = new Screen(minCoverage).apply(scaleFrame(whole, scale).frame, () => false);
  if (stations.length < 2 || frame.views.length === 0) return () => Number.NaN;
  const curves = frame.views.map((view) => filledCurves(scaleView(view)));
  const directions = unitRows(centreColumns(joinColumns(curves)));
  // A table's features have no order to change in.
  const changes = joinColumns(curves.map((own, v) => (frame.views[v].unordered ? own : changesOf(own))));
  const count = Math.max(LEAST_PEERS, Math.min(MOST_PEERS, Math.floor(stations.length / k / 2)));
  const graphs = [directions, changes].map((points) => nearestNeighbours(points, count));
  return (clusters) => {
    const own = Array.from(stations, (j) => clusters[j]);
    return (modularity(graphs[0], own) + modularity(graphs[1], own)) / 2;
  };
}

/** A single bin stays as it is. */
function changesOf(curves: Dense): Dense {
  const { rows, columns, data } = curves;
  if (columns < 2) return curves;
  return tabulate(rows, columns - 1, (j, bin) => data[j * columns + bin + 1] - data[j * columns + bin]);
}

/**
 * The share of links to peers that stay within a cluster, less the share that would by chance, which makes one large
 * cluster worth 0. This is the modularity of a directed graph. A link to or from a station without a cluster is lost.
 */
function modularity({ indices, count }: Neighbours, clusters: readonly (number | null)[]): number {
  const ids = [...new Set(clusters)].filter((id) => id !== null);
  const slots = clusters.map((id) => (id === null ? -1 : ids.indexOf(id)));
  const [leaving, arriving] = [new Float64Array(ids.length), new Float64Array(ids.length)];
  let within = 0;
  indices.forEach((peer, link) => {
    const [from, to] = [slots[Math.floor(link / count)], slots[peer]];
    if (from >= 0) leaving[from]++;
    if (to >= 0) arriving[to]++;
    if (from >= 0 && from === to) within++;
  });
  return within / indices.length - dot(leaving, arriving) / indices.length ** 2;
}
