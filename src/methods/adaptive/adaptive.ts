import type { Dense } from '../../math/dense.js';
import type { FitContext, Method } from '../method.js';
import { type Classes, classesOf } from './anchors.js';
import { anomalyScores, oddnessOfTexture, trustTest } from './anomaly.js';
import { estimator } from './estimates.js';
import { factorize } from './factors.js';
import { type Followed, follow, placesIn, rowsAt, sampleSize } from './follow.js';
import { aspectsOf } from './graph.js';
import type { AdaptiveParams } from './params.js';
import { firstOf, samplingOf } from './sample.js';
import { type Table, tableOf } from './table.js';

/*
 * frame -> table (spline statistics of all views) -> factors -> remembered points -> clusters.
 * docs/adaptive.md gives the objective, the reasons and the limits.
 */

export interface AdaptiveState extends Followed {
  /** Stations x factors: the last window's scores. */
  readonly V: Dense;
}

export const adaptive: Method<AdaptiveParams, AdaptiveState> = async (frame, context, previous) => {
  const { stations } = frame;
  const sampling = samplingOf(stations.length);
  const { order } = sampling;
  const table = await tableOf(frame, sampling, context.pause, context.params.spans);
  const oddness = oddnessOfTexture(table, order);
  await context.pause();
  const isTrusted = trustTest(oddness, order);
  const labelled = classesOf(stations, context.labels);
  const size = sampleSize(frame, context.clusters);
  const sample = sampleOf(order, isTrusted, { size, clusters: context.clusters }, labelled);

  const rank = rankFor(table, context);
  const positions = placesIn(previous, stations, sample);
  const start = positions && previous?.V.columns === rank ? rowsAt(previous.V, positions) : rank;
  const factors = await factorize(table, { ...sampling, isTrusted }, start, context);

  const aspects = (some: Dense) => aspectsOf(some, factors.U, table.views);
  const scene = { scores: factors.V, sample, labelled, aspects };
  const { memberships, firmness, followed } = await follow(frame, scene, context, previous);
  const { views } = table;
  const estimators: ReturnType<typeof estimator>[] = [];
  return {
    state: { ...followed, V: factors.V },
    memberships,
    firmness,
    objectives: factors.objectives,
    converged: factors.converged,
    viewWeights: views.map(({ worth }) => worth),
    anomaly: anomalyScores(factors, oddness, { ...followed.clusters, sample }, order),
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
