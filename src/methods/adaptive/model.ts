import { argmaxRows, type Dense, dense } from '../../math/dense.js';
import { anchorsOf, type Classes, homesOf } from './anchors.js';
import { type Form, fitMixture, type Mixture, posteriorOf } from './mixture.js';

/** With k clusters, mixtures of ellipsoids see this many principal axes beyond k. */
const EXTRA_AXES = [0, 1, 3];

/** Some stations, on the principal axes of those that clusters are fitted to. */
export interface Sample {
  readonly points: Dense;
  readonly labelled?: Classes;
  /**
   * Whether clusters are spheres. A stream refits its clusters to the same stations at every hop, and ellipsoids would
   * mould themselves to the first window's members and never let one go.
   */
  readonly isRound: boolean;
}

export interface Partition {
  /** Per station; -1 if unknown. */
  readonly clusters: Int32Array;
  readonly count: number;
}

/** Mixtures over different numbers of axes, grown from one partition so that their components correspond. */
export interface Model {
  readonly count: number;
  readonly mixtures: readonly Mixture[];
  /** Means over the mixtures: of each cluster's share of the stations, and of the log-likelihood per station. */
  readonly shares: readonly number[];
  readonly logLikelihood: number;
  /** With labels: the cluster that each class is held in. */
  readonly homes?: Int32Array;
}

export function fitModel(sample: Sample, { clusters, count }: Partition, steps: number): Model {
  const { points, labelled } = sample;
  const homes = labelled && homesOf(labelled, clusters, count);
  const anchors = labelled && homes && anchorsOf(labelled, homes);
  const start = { count, anchors, clusters: clusters.map((own, j) => (anchors && anchors[j] >= 0 ? anchors[j] : own)) };
  const mixtures = formsFor(sample, count).map((form) => fitMixture(points, form, start, steps));
  const meanOf = (value: (mixture: (typeof mixtures)[number]) => number) =>
    mixtures.reduce((sum, mixture) => sum + value(mixture), 0) / mixtures.length;
  return {
    count,
    mixtures,
    shares: Array.from({ length: count }, (_, c) => meanOf(({ components }) => components[c].share)),
    logLikelihood: meanOf(({ logLikelihood }) => logLikelihood),
    homes,
  };
}

function formsFor({ points, isRound }: Sample, count: number): Form[] {
  if (isRound) return [{ dimensions: points.columns, isRound }];
  const sizes = new Set(EXTRA_AXES.map((extra) => Math.min(count + extra, points.columns)));
  return [...sizes].map((dimensions) => ({ dimensions, isRound }));
}

/** The mean of the mixtures' posteriors: a station is sure of its cluster only if they all agree. */
export function membershipsIn({ count, mixtures, homes }: Model, { points, labelled }: Sample): Dense {
  const anchors = labelled && homes && anchorsOf(labelled, homes);
  const mean = dense(points.rows, count);
  for (const mixture of mixtures) {
    const { data } = posteriorOf(points, mixture, anchors).memberships;
    for (let at = 0; at < data.length; at++) mean.data[at] += data[at] / mixtures.length;
  }
  return mean;
}

export const clustersIn = (model: Model, sample: Sample) => argmaxRows(membershipsIn(model, sample));
