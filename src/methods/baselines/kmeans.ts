import { type Dense, rowOf } from '../../math/dense.js';
import { centresOf, lloyd } from '../../math/kmeans.js';
import type { Frame } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext, Method } from '../method.js';
import { partitionCurves } from '../shared/curve-partition.js';
import { stationPoints } from '../shared/points.js';
import { softMemberships } from '../shared/read-out.js';
import { stackedCurves, stackViews } from '../shared/stack.js';

interface KmeansState {
  readonly stations: readonly string[];
  readonly clusters: Int32Array;
}

/** k-means on the scaled views side by side, with their gaps filled. A station's estimate is its centre. */
export const kmeans: Method<unknown, KmeansState> = async (frame, context, previous) => {
  const stack = stackViews(frame);
  const { centres, ...fit } = fitPoints(frame, stackedCurves(stack), context, previous);
  const estimate = (view: number, station: number) => {
    const { firstRow, grid, offset, scale } = stack.views[view];
    const centre = rowOf(centres, fit.state.clusters[station]);
    return grid.map((_, bin) => offset + scale * centre[firstRow + bin]);
  };
  return { ...fit, estimate };
};

/** The two-step method (Abraham et al. 2003): fit splines to each station, then run k-means on the fits. */
export const splineKmeans: Method<{ readonly basis: number }, KmeansState> = async (frame, context, previous) => {
  const { centres: _, ...fit } = fitPoints(frame, stationPoints(frame, context.params.basis), context, previous);
  return fit;
};

/** The previous window's clusters are one more start, and win a tie. */
function fitPoints({ stations }: Frame, points: Dense, context: FitContext<unknown>, previous?: KmeansState) {
  const k = context.clusters;
  let partition = partitionCurves(points, k, context.random);
  if (previous) {
    const held = positionsIn(previous.stations, stations).map((at) =>
      previous.clusters[at] < k ? previous.clusters[at] : -1,
    );
    const running = lloyd(points, centresOf(points, held, k));
    if (running.inertia <= partition.inertia) partition = running;
  }
  return {
    state: { stations, clusters: partition.clusters },
    centres: partition.centres,
    memberships: softMemberships(points, partition),
    objectives: [partition.inertia],
    converged: true,
  };
}
