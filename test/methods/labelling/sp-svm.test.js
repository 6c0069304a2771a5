import { describe, expect, it } from 'vitest';
import { asColumn, asRow, scaled, squaredNorm, total, withRidge } from '../../../src/math/algebra.js';
import { tabulate, takeRows } from '../../../src/math/dense.js';
import { linearKernel } from '../../../src/math/kernels.js';
import { solveDefinite } from '../../../src/math/least-squares.js';
import { crossProduct, product, transposed } from '../../../src/math/linear.js';
import { kernelSvm, linearScores, linearSvm } from '../../../src/math/svm.js';
import { labelledIn } from '../../../src/methods/labelling/labeller.js';
import { residuals, sparseCodes, whitened } from '../../../src/methods/labelling/sp-svm.js';
import { clouds, largestGap } from '../../support/labelled.js';

const coding = { neighbours: 4, sparsity: 0.01 };
const known = clouds(1, { stations: 60 });
const X = takeRows(known.X, labelledIn(known));
const classes = labelledIn(known).map((j) => known.classes[j]);
const y = classes.map((own) => 1 - 2 * own);
const E = residuals(known.X, known, coding);
const options = { cost: 8, tolerance: 1e-9 };

/** The classifier in the points' own coordinates. */
function solve(nu) {
  const { weights, bias } = linearSvm(whitened(X, E, nu), y, options);
  const axes = whitened(
    tabulate(X.columns, X.columns, (i, j) => Number(i === j)),
    E,
    nu,
  );
  return { weights: linearKernel(axes, asRow(weights)).data, bias };
}

const residualOf = ({ weights }) => squaredNorm(product(E, asColumn(weights)));

describe('sp-svm', () => {
  it('explains a station by a few others of its class', () => {
    sparseCodes(X, classes, coding).forEach(({ peers }, i) => {
      expect(peers.length).toBeLessThanOrEqual(4);
      expect(peers.every((peer) => peer !== i && classes[peer] === classes[i])).toBe(true);
    });
    expect(squaredNorm(E)).toBeLessThan(0.7 * squaredNorm(X));
  });

  it('is the plain SVM at nu = 0', () => {
    expect(largestGap(solve(0).weights, linearSvm(X, y, options).weights)).toBeLessThan(1e-9);
  });

  it('reaches, by whitening, the optimum of the dual of the problem as it is stated', () => {
    const nu = 4;
    const K = product(X, solveDefinite(withRidge(scaled(crossProduct(E, E), nu), 1), transposed(X)));
    const { duals } = kernelSvm(K, y, options);
    const dual = total(duals.map(Math.abs)) - product(asRow(duals), product(K, asColumn(duals))).data[0] / 2;
    const svm = solve(nu);
    const hinge = total(linearScores(svm, X).map((score, i) => Math.max(0, 1 - y[i] * score)));
    expect(8 * hinge + squaredNorm(asRow(svm.weights)) / 2 + (nu * residualOf(svm)) / 2).toBeCloseTo(dual, 5);
  });

  it('sees less of the residuals as nu grows', () => {
    const seen = [0, 1, 10, 100].map((nu) => residualOf(solve(nu)));
    for (const at of [1, 2, 3]) expect(seen[at]).toBeLessThan(seen[at - 1]);
  });
});
