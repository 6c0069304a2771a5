import { type Dense, dense } from '../../math/dense.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext, Method } from '../method.js';
import { type Classes, classesOf } from './anchors.js';
import { anomalyScores, oddnessOfTexture, trustTest } from './anomaly.js';
import { estimator } from './estimates.js';
import { factorize } from './factors.js';
import { aspectsOf } from './graph.js';
import { memoryFor, remember } from './memory.js';
import { drawnIn } from './outliers.js';
import type { AdaptiveParams } from './params.js';
import { type Clusters, readOut } from './read-out.js';
import { firstOf, samplingOrder } from './sample.js';
import { type Table, tableOf } from './table.js';

/*
 * frame -> table (spline statistics of all views) -> factors -> remembered points -> clusters.
 * docs/adaptive.md gives the objective, the reasons and the limits.
 */

export interface AdaptiveState {
  readonly stations: readonly string[];
  /** Stations x factors: the last window's scores, and their fading average. */
  readonly V: Dense;
  readonly points: Dense;
  /** How many windows that average rests on. Absent in state of format version 1, and infinite after it. */
  readonly windows?: number;
  readonly clusters: Clusters;
}

/**
 * Clusters are fitted to this many stations, or to this many per cluster if that is more; then all are assigned.
 * A stream pays for them at every hop, a curve table only once.
 */
const SAMPLE = { stream: 500, table: 2000, perCluster: 20 };

/** A warm start needs this share of the stations to have been in the last window. */
const LEAST_KNOWN = 0.5;

export const adaptive: Method<AdaptiveParams, AdaptiveState> = async (frame, context, previous) => {
  const { stations } = frame;
  const order = samplingOrder(stations.length);
  const table = await tableOf(frame, order, context.pause, context.params.spans);
  const oddness = oddnessOfTexture(table, order);
  await context.pause();
  const isTrusted = trustTest(oddness, order);
  const labelled = classesOf(stations, context.labels);
  const isStream = frame.window !== undefined;
  const size = Math.max(isStream ? SAMPLE.stream : SAMPLE.table, SAMPLE.perCluster * context.clusters);
  const sample = sampleOf(order, isTrusted, { size, clusters: context.clusters }, labelled);

  const rank = rankFor(table, context);
  const past = previous && carriedOver(previous, stations, sample);
  const isWarm = past?.V.columns === rank;
  const factors = await factorize(table, { order, isTrusted }, isWarm ? past.V : rank, context);
  const windows = isWarm ? (previous?.windows ?? Infinity) : 0;
  const points = isWarm ? remember(factors.V, past, memoryFor(frame.window, windows)) : factors.V;
  await context.pause();

  const aspects = (some: Dense) => aspectsOf(some, factors.U, table.views);
  // Clusters that were saved as ellipsoids stay so, or their members would be dealt out anew.
  const isRound = isStream && windows < Infinity;
  const scene = { points: isRound ? drawnIn(points, sample) : points, sample, labelled, isRound, aspects };
  const { memberships, firmness, ...clusters } = await readOut(scene, context, runningOf(past?.clusters, context));
  await context.pause();
  const { views } = table;
  const estimators: ReturnType<typeof estimator>[] = [];
  return {
    state: { stations, V: factors.V, points, windows: windows + 1, clusters },
    memberships,
    firmness,
    objectives: factors.objectives,
    converged: factors.converged,
    viewWeights: views.map(({ worth }) => worth),
    anomaly: anomalyScores(factors, oddness, { ...clusters, sample }, order),
    estimate(v, station) {
      estimators[v] ??= estimator(frame.views[v], views[v], factors, sample);
      return estimators[v](station);
    },
  };
};

function rankFor({ rows, stations }: Table, { params, clusters, chooseClusters }: FitContext<AdaptiveParams>): number {
  const wanted = params.factors ?? (chooseClusters ? 12 : Math.min(32, Math.max(12, clusters + 4)));
  return Math.min(wanted, rows, stations);
}

/** Trusted stations, and some of every label. The distrusted count too if there would be fewer stations than clusters. */
function sampleOf(
  order: Int32Array,
  isTrusted: (j: number) => boolean,
  { size, clusters }: { size: number; clusters: number },
  labelled?: Classes,
): Int32Array {
  const trusted = firstOf(order, size, isTrusted);
  const sample = trusted.length >= Math.max(2, clusters) ? trusted : order.slice(0, size);
  if (!labelled) return sample;
  const perClass = Math.ceil(size / labelled.count);
  const taken = new Int32Array(labelled.count);
  const anchors = order.filter((j) => labelled.classes[j] >= 0 && taken[labelled.classes[j]]++ < perClass);
  return Int32Array.from(new Set([...sample, ...anchors]));
}

/** The last state with a row for each present station, zero for a new one; undefined if too many are new. */
function carriedOver(previous: AdaptiveState, stations: readonly string[], sample: Int32Array) {
  const positions = positionsIn(previous.stations, stations);
  const isKnown = (station: number) => positions[station] >= 0;
  const known = sample.filter(isKnown);
  if (known.length < Math.max(2, LEAST_KNOWN * sample.length)) return undefined;
  const clusters = positions.map((at) => (at >= 0 ? previous.clusters.clusters[at] : -1));
  return {
    V: rowsAt(previous.V, positions),
    past: rowsAt(previous.points, positions),
    clusters: { ...previous.clusters, clusters },
    isKnown,
    sample: known,
  };
}

function rowsAt(matrix: Dense, positions: Int32Array): Dense {
  if (positions.length === matrix.rows && positions.every((at, j) => at === j)) return matrix;
  const { columns, data } = matrix;
  const moved = dense(positions.length, columns);
  positions.forEach((at, j) => {
    if (at >= 0) moved.data.set(data.subarray(at * columns, (at + 1) * columns), j * columns);
  });
  return moved;
}

/** The last window's clusters go on if their number is still allowed. */
function runningOf(last: Clusters | undefined, { clusters, chooseClusters }: FitContext<unknown>) {
  return last && (chooseClusters ? last.count <= clusters : last.count === clusters) ? last : undefined;
}
