import { describe, expect, it } from 'vitest';
import { asColumn, scaled, total } from '../../../src/math/algebra.js';
import { rowOf, tabulate } from '../../../src/math/dense.js';
import { crossProduct } from '../../../src/math/linear.js';
import { linearScores } from '../../../src/math/svm.js';
import { againstRest } from '../../../src/methods/labelling/margins.js';
import { finalScores, newtonSvm, objective, step } from '../../../src/methods/labelling/nmfsvm.js';
import { nonNegative } from '../../../src/methods/labelling/parts.js';
import { clouds, expectDescent, largestGap } from '../../support/labelled.js';

function startOf(seed, gamma = 1) {
  const known = clouds(seed);
  const problem = { X: nonNegative(known.X), y: againstRest(known)[0], gamma, lambda: 0.2 };
  const [W, H] = [
    [4, 6],
    [30, 4],
  ].map(([rows, columns]) => tabulate(rows, columns, () => 0.1 + known.random()));
  return { problem, model: { W, H, svm: newtonSvm(H, problem) } };
}

const afterSteps = (problem, model) => Array.from({ length: 10 }).reduce((now) => step(problem, now), model);

describe('nmfsvm', () => {
  it.each([0.1, 1, 10])('never raises its objective, and keeps both factors non-negative (gamma %d)', (gamma) => {
    const { problem, model } = startOf(1, gamma);
    const { W, H } = expectDescent(
      model,
      (now) => step(problem, now),
      (now) => objective(problem, now),
    );
    expect(Math.min(...W.data, ...H.data)).toBeGreaterThanOrEqual(0);
  });

  it.each([1, 2, 3])('solves the SVM: w = H^T beta and sum beta = 0, with beta_i = -l_i / lambda (seed %i)', (seed) => {
    const { problem, model } = startOf(seed);
    const { y, lambda } = problem;
    const { H } = afterSteps(problem, model);
    const svm = newtonSvm(H, problem);
    const beta = linearScores(svm, H).map((f, i) => (y[i] !== 0 && y[i] * f < 1 ? (y[i] - f) / lambda : 0));
    expect(total(beta)).toBeCloseTo(0, 9);
    expect(largestGap(crossProduct(H, asColumn(beta)).data, svm.weights)).toBeLessThan(1e-9);
    expect(largestGap(svm.weights, [0, 0, 0, 0])).toBeGreaterThan(0.1);
  });

  it('lets the labels bend the codes, unless gamma is large', () => {
    const bending = (gamma) => {
      const { problem, model } = startOf(2, gamma);
      const unlabelled = { ...problem, y: problem.y.map(() => 0) };
      return largestGap(afterSteps(problem, model).H.data, afterSteps(unlabelled, model).H.data);
    };
    expect(bending(1)).toBeGreaterThan(0.05);
    expect(bending(1e7)).toBeLessThan(1e-4);
  });

  it('in the end scores a labelled station as it does an unlabelled twin, whatever the scale of the parts', () => {
    const { problem, model } = startOf(3);
    rowOf(problem.X, 1).set(rowOf(problem.X, 0));
    const fitted = afterSteps(problem, model);
    const [bent, scores] = [linearScores(fitted.svm, fitted.H), finalScores(problem, fitted)];
    expect(Math.abs(bent[0] - bent[1])).toBeGreaterThan(0.01);
    expect(scores[1]).toBe(scores[0]);
    expect(largestGap(finalScores(problem, { ...fitted, W: scaled(fitted.W, 50) }), scores)).toBeLessThan(1e-6);
  });
});
