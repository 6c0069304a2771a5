import { describe, expect, it } from 'vitest';
import { dense, squaredDistance, tabulate } from '../../src/math/dense.js';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { kernelSvm, linearScores, linearSvm } from '../../src/math/svm.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

function overlapping(seed, n = 60) {
  const random = seededRandom(seed);
  const targets = Array.from({ length: n }, (_, i) => (i % 3 === 0 ? 1 : -1));
  const points = tabulate(n, 4, (i) => 2 + 0.5 * targets[i] + gaussian(random));
  return { points, targets, cost: targets.map(() => 0.1 + 3 * random()) };
}

describe('the support vector machine', () => {
  it('puts the boundary midway between the nearest points', () => {
    const { weights, bias, duals } = linearSvm(dense(4, 1, [0, 1, 5, 9]), [-1, -1, 1, 1], { cost: 10 });
    expect(weights[0]).toBeCloseTo(0.5);
    expect(bias).toBeCloseTo(-1.5);
    expect([...duals]).toEqual([0, -0.125, 0.125, 0].map((dual) => expect.closeTo(dual)));
  });

  it.each([1, 2, 3])('closes the duality gap with feasible multipliers (seed %i)', (seed) => {
    const { points, targets, cost } = overlapping(seed);
    const svm = linearSvm(points, targets, { cost, tolerance: 1e-8 });
    const alphas = svm.duals.map((dual, i) => dual * targets[i]);
    expect(alphas.every((alpha, i) => alpha >= 0 && alpha <= cost[i])).toBe(true);
    expect(sum(svm.duals)).toBeCloseTo(0, 9);
    const half = sum(svm.weights.map((weight) => weight ** 2)) / 2;
    const loss = sum(linearScores(svm, points).map((score, i) => cost[i] * Math.max(0, 1 - targets[i] * score)));
    expect(half + loss).toBeCloseTo(sum(alphas) - half, 5);
  });

  it('separates exclusive or with a Gaussian kernel', () => {
    const corners = dense(4, 2, [0, 0, 1, 1, 0, 1, 1, 0]);
    const gram = tabulate(4, 4, (i, j) => Math.exp(-squaredDistance(corners, i, corners, j)));
    const { duals, bias } = kernelSvm(gram, [1, 1, -1, -1], { cost: 100, tolerance: 1e-6 });
    expect([...linearScores({ weights: duals, bias }, gram)]).toEqual([1, 1, -1, -1].map((y) => expect.closeTo(y)));
  });

  it('reaches the same answer from the solution for other points', () => {
    const { points, targets } = overlapping(4);
    const options = { cost: 1, tolerance: 1e-8 };
    const start = linearSvm(overlapping(5).points, targets, options).duals;
    const expected = Array.from(linearSvm(points, targets, options).weights, (weight) => expect.closeTo(weight, 5));
    expect([...linearSvm(points, targets, { ...options, start }).weights]).toEqual(expected);
  });

  it('copes with one class, with no point, and with identical points in both classes', () => {
    expect(linearSvm(dense(2, 1, [1, 2]), [-1, -1], { cost: 1 }).bias).toBe(-1);
    expect(linearSvm(dense(0, 1), [], { cost: 1 }).bias).toBe(0);
    const { weights, bias } = linearSvm(dense(3, 1, [2, 2, 2]), [1, 1, -1], { cost: 1 });
    expect([weights[0], bias]).toEqual([0, 1]);
  });
});
