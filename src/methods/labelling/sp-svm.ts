import { asRow, plus, scaled, withRidge } from '../../math/algebra.js';
import { type Dense, dense, rowOf, takeRows } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { lasso } from '../../math/lasso.js';
import { crossProduct, product, whitener } from '../../math/linear.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { type Known, labelledIn, labeller } from './labeller.js';
import { COSTS, choices, membershipsOfScores, svmScores, validated } from './margins.js';
import type { SpSvmParams } from './params.js';

/*
 * Sparsity-preserving SVM (Shen 2014, chapter 5), with stations as rows:
 *
 *     min  C sum_i hinge(y_i (w . x_i + b)) + |w|^2 / 2 + nu |(I - S) X w|^2 / 2
 *
 * Row i of S is the lasso code of x_i over its near neighbours of the same class, so w is asked to ignore whatever
 * those neighbours fail to explain.
 */

/** From the thesis's 4, upwards. */
const STRUCTURES = [4, 100, 2500];

type Coding = Pick<SpSvmParams, 'neighbours' | 'sparsity'>;

/** S, one row per point: the peers and their weights. */
export function sparseCodes(X: Dense, classes: ArrayLike<number>, { neighbours, sparsity }: Coding) {
  const { indices, count } = nearestNeighbours(X, neighbours);
  return Array.from(classes, (own, i) => {
    const peers = indices.subarray(i * count, (i + 1) * count).filter((other) => classes[other] === own);
    const atoms = takeRows(X, peers);
    return { peers, weights: lasso(linearKernel(atoms), linearKernel(atoms, asRow(rowOf(X, i))).data, sparsity) };
  });
}

/** E = (I - S) X, for the labelled stations. One without peers has no residual, or w would have to ignore all of it. */
export function residuals(points: Dense, known: Known, coding: Coding): Dense {
  const rows = labelledIn(known);
  const X = takeRows(points, rows);
  const explained = dense(X.rows, X.columns);
  const classes = rows.map((j) => known.classes[j]);
  sparseCodes(X, classes, coding).forEach(({ peers, weights }, i) => {
    rowOf(explained, i).set(peers.length > 0 ? product(asRow(weights), takeRows(X, peers)).data : rowOf(X, i));
  });
  return plus(X, explained, -1);
}

/** With `I + nu E^T E = L L^T`, the problem is that of a plain SVM on `L^-1 x`. */
export function whitened(points: Dense, E: Dense, nu: number): Dense {
  return linearKernel(points, whitener(withRidge(scaled(crossProduct(E, E), nu), 1)));
}

export const spSvm = labeller<SpSvmParams>(async (task) => {
  const { X, params } = task;
  const scorerOf =
    ({ nu, cost }: { nu: number; cost: number }) =>
    (points: Dense, known: Known) =>
      svmScores(whitened(points, residuals(points, known, params), nu), known, cost);
  const settings = choices(params.structure, STRUCTURES).flatMap((nu) =>
    choices(params.cost, COSTS).map((cost) => ({ nu, cost })),
  );
  const score = scorerOf(await validated(settings, scorerOf, X, task));
  return { memberships: membershipsOfScores(score(X, task)) };
});
