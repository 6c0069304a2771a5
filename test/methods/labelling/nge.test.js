import { describe, expect, it } from 'vitest';
import { rowLengths } from '../../../src/math/algebra.js';
import { tabulate } from '../../../src/math/dense.js';
import { degreesOf, edgesOf, undirectedGraph } from '../../../src/math/graph.js';
import { linearKernel } from '../../../src/math/kernels.js';
import { crossProduct, product } from '../../../src/math/linear.js';
import { classGraphs, objective, ordered, step, updateCodes, updateParts } from '../../../src/methods/labelling/nge.js';
import { nonNegative, updated, withUnitParts } from '../../../src/methods/labelling/parts.js';
import { clouds, expectDescent, largestGap } from '../../support/labelled.js';

function problemOf(seed, lambda = 1) {
  const known = clouds(seed, { classCount: 3 });
  const X = nonNegative(known.X);
  const positive = (rows, columns) => tabulate(rows, columns, () => 0.1 + known.random());
  const parts = { W: positive(5, X.columns), H: positive(X.rows, 5) };
  return { known, parts, problem: { X, ...classGraphs(X, known), d: 3, lambda } };
}

describe('nge', () => {
  it('joins labelled stations only: within classes in one graph, between them in the other', () => {
    const { known, problem } = problemOf(1);
    const ends = (graph) => [...edgesOf(graph)].map(([i, j]) => [known.classes[i], known.classes[j]]);
    expect(ends(problem.intrinsic).every(([a, b]) => a >= 0 && a === b)).toBe(true);
    expect(ends(problem.penalty).every(([a, b]) => a >= 0 && b >= 0 && a !== b)).toBe(true);
    expect(degreesOf(problem.intrinsic).every((degree, j) => known.classes[j] < 0 || degree >= 3)).toBe(true);
    expect(ends(problem.penalty).length / 2).toBeGreaterThanOrEqual(30);
  });

  it.each([0.05, 1, 20])(
    'never raises its objective, and keeps unit parts and non-negative codes (lambda %d)',
    (lambda) => {
      const { problem, parts } = problemOf(2, lambda);
      const { W, H } = expectDescent(
        parts,
        (now) => step(problem, now),
        (now) => objective(problem, now),
      );
      expect(Math.min(...W.data, ...H.data)).toBeGreaterThanOrEqual(0);
      expect(largestGap(rowLengths(W), [1, 1, 1, 1, 1])).toBeLessThan(1e-12);
    },
  );

  it('keeps the model when it rescales or reorders the parts', () => {
    const { problem, parts } = problemOf(3);
    const unit = withUnitParts(parts);
    const sorted = ordered(problem, unit);
    for (const { H, W } of [unit, sorted])
      expect(largestGap(product(H, W).data, product(parts.H, parts.W).data)).toBeLessThan(1e-12);
    expect(objective(problem, unit)).toBeCloseTo(objective(problem, parts), 9);
    expect(objective(problem, sorted)).toBeLessThan(objective(problem, unit));
  });

  it("takes Lee and Seung's steps when the graphs are empty", () => {
    const { problem, parts } = problemOf(4, 3);
    const [{ X }, { W, H }] = [problem, parts];
    const empty = undirectedGraph(X.rows, []);
    const plain = { ...problem, intrinsic: empty, penalty: empty };
    const nextW = updated(W, crossProduct(H, X), crossProduct(H, product(H, W)));
    const nextH = updated(H, linearKernel(X, W), linearKernel(product(H, W), W));
    expect(largestGap(updateParts(plain, parts).W.data, nextW.data)).toBeLessThan(1e-12);
    expect(largestGap(updateCodes(plain, parts).H.data, nextH.data)).toBeLessThan(1e-12);
  });
});
