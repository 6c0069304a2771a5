import { argmaxRows, centreColumns, type Dense, dense, rowRange, takeRows } from '../../math/dense.js';
import { crossProduct, eigen } from '../../math/linear.js';
import type { Classes } from './anchors.js';
import { LOYALTY } from './count.js';
import { BATCH_SIZE, tallProduct } from './kernels.js';
import { fitModel, type Model, membershipsIn, type Sample } from './model.js';
import { type Found, type SearchContext, search } from './search.js';
import { firmnessOf } from './separation.js';

/** Windows from one search for better clusters to the next. In between, the clusters only follow the stations. */
const REVIEW_EVERY = 6;

/** Expectation-maximization steps that a window takes from the last one's clusters. */
const WARM_STEPS = 2;

export interface Clusters {
  /** Per station; -1 for one that is new. */
  readonly clusters: Int32Array;
  readonly count: number;
  /** Windows until the next search. */
  readonly reviewIn: number;
  /** Whether the last search disagreed with the running clusters. It takes two in a row to replace them. */
  readonly isDoubted: boolean;
}

export interface Scene {
  /** Stations x factors. */
  readonly points: Dense;
  /** The stations to fit clusters to. */
  readonly sample: Int32Array;
  readonly labelled?: Classes;
  readonly isRound: boolean;
  /** The ways of seeing some of the points that the neighbour graph draws on. */
  aspects(points: Dense): Dense[];
}

/** Fits clusters to the sample, from the running ones if there are any, and assigns every station. */
export async function readOut(
  scene: Scene,
  context: SearchContext,
  running?: Clusters,
): Promise<Clusters & { memberships: Dense; firmness?: number[] }> {
  const { points, labelled, isRound } = scene;
  const sampled = takeRows(points, scene.sample);
  const centred = centreColumns(sampled);
  const axes = eigen(crossProduct(centred, centred)).vectors;
  const ofSample = (values: Int32Array) => scene.sample.map((j) => values[j]);
  const sample: Sample = {
    points: tallProduct(sampled, axes),
    isRound,
    labelled: labelled && { ...labelled, classes: ofSample(labelled.classes) },
  };
  const searchAfresh = () => search(sample, scene.aspects(sampled), context, running?.count);
  await context.pause();
  const followed = running && fitModel(sample, { ...running, clusters: ofSample(running.clusters) }, WARM_STEPS);
  const { model, ...schedule } = followed
    ? await review(followed, running, searchAfresh)
    : { model: (await searchAfresh()).model, reviewIn: REVIEW_EVERY, isDoubted: false };
  await context.pause();

  const onAxes = tallProduct(points, axes);
  const memberships = dense(points.rows, model.count);
  for (let first = 0; first < points.rows; first += BATCH_SIZE) {
    const batch = rowRange(onAxes, first, first + BATCH_SIZE);
    const known = labelled && { ...labelled, classes: labelled.classes.subarray(first, first + BATCH_SIZE) };
    memberships.data.set(membershipsIn(model, { points: batch, labelled: known, isRound }).data, first * model.count);
    await context.pause();
  }
  const [clusters, count] = [argmaxRows(memberships), model.count];
  // Ellipsoids may cross or nest, so the distance of their centres says nothing.
  const firmness = isRound ? firmnessOf(sampled, { clusters: ofSample(clusters), count }) : undefined;
  return { memberships, firmness, clusters, count, ...schedule };
}

async function review(model: Model, { reviewIn, isDoubted }: Clusters, searchAfresh: () => Promise<Found>) {
  const isWhole = model.shares.every((share) => share > 0);
  if (reviewIn > 1 && isWhole) return { model, reviewIn: reviewIn - 1, isDoubted };
  const { model: fresh, meritOf } = await searchAfresh();
  const isBetter = fresh.count !== model.count || meritOf(fresh) > meritOf(model) + Math.log(LOYALTY);
  if (!isWhole || (isBetter && isDoubted)) return { model: fresh, reviewIn: REVIEW_EVERY, isDoubted: false };
  return { model, reviewIn: isBetter ? 1 : REVIEW_EVERY, isDoubted: isBetter };
}
