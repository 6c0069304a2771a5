import { dot, scaled } from '../../math/algebra.js';
import { type Dense, dense, rowOf, squaredDistance } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { leadingColumns, product } from '../../math/linear.js';
import { type Known, labeller } from './labeller.js';
import { COSTS, choices, svmScores, validated } from './margins.js';
import { maxMarginNmf, repeated, type Scoring } from './mmnmf.js';
import type { KmmnmfParams } from './params.js';

/*
 * Kernel max-margin semi-NMF (Kumar and Patras 2011, section 3): the model of mmnmf.ts on phi(X), where
 * phi(x) . phi(z) = exp(-|x - z|^2 / sigma^2), and the SVM is given the reconstruction h_i G.
 *
 * The feature space is written out as a factor of the kernel matrix, which makes the cost linear in the stations.
 */

/** sigma^2, from the paper's 1 (the mean squared distance to the mean) to nearly linear. */
const WIDTHS = [1, 4, 16];
const MAX_FEATURES = 80;
/** The part of a station's own kernel value, which is 1, that may be left out. */
const NEGLIGIBLE = 1e-8;

export const reconstruction: Scoring = {
  features: (_, { G, H }) => product(H, G),
  sides: (X, H, w, R) => ({ U: H, V: repeated(w, X.rows), Z: scaled(linearKernel(H, R), Math.sqrt(dot(w, w))) }),
};

/** Phi with `Phi Phi^T ~ K`, by pivoted Cholesky (Fine and Scheinberg 2001). Exact up to MAX_FEATURES stations. */
export function kernelFeatures(X: Dense, width: number): Dense {
  const Phi = dense(X.rows, Math.min(X.rows, MAX_FEATURES));
  const rows = Array.from({ length: X.rows }, (_, j) => rowOf(Phi, j));
  const unexplained = new Float64Array(X.rows).fill(1);
  let count = 0;
  for (; count < Phi.columns; count++) {
    const pivot = unexplained.reduce((best, rest, j) => (rest > unexplained[best] ? j : best), 0);
    if (unexplained[pivot] < NEGLIGIBLE) break;
    const [length, earlier] = [Math.sqrt(unexplained[pivot]), rows[pivot].slice(0, count)];
    for (const [j, row] of rows.entries()) {
      row[count] = (Math.exp(-squaredDistance(X, j, X, pivot) / width) - dot(earlier, row)) / length;
      unexplained[j] -= row[count] ** 2;
    }
  }
  return leadingColumns(Phi, count);
}

export const kmmnmf = labeller<KmmnmfParams>(async (task) => {
  const { X, params } = task;
  const settings = choices(params.width, WIDTHS).flatMap((width) =>
    choices(params.cost, COSTS).map((cost) => ({ width, cost })),
  );
  const scorerOf = ({ width, cost }: (typeof settings)[number]) => {
    let features: Dense | undefined; // Every fold has the same points.
    return (points: Dense, known: Known) => {
      features ??= kernelFeatures(points, width);
      return svmScores(features, known, cost);
    };
  };
  const { width, cost } = await validated(settings, scorerOf, X, task);
  return maxMarginNmf(kernelFeatures(X, width), reconstruction, { ...task, params: { ...params, cost } });
});
