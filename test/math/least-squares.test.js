import { describe, expect, it } from 'vitest';
import { dense, tabulate } from '../../src/math/dense.js';
import { linearKernel } from '../../src/math/kernels.js';
import { nnls, solveDefinite, squaredError } from '../../src/math/least-squares.js';
import { gaussian, seededRandom } from '../../src/math/random.js';

describe('least squares', () => {
  it('solves a definite system', () => {
    const { data } = solveDefinite(dense(2, 2, [4, 1, 1, 3]), dense(2, 1, [6, 7]));
    expect([...data]).toEqual([1, 2].map((x) => expect.closeTo(x, 12)));
  });

  it('measures the error of a product', () => {
    expect(squaredError(dense(2, 2, [3, 4, 6, 5]), dense(2, 1, [1, 2]), dense(1, 2, [3, 4]))).toBe(9);
  });

  it('finds non-negative codes that no feasible step improves', () => {
    const random = seededRandom(1);
    const [X, G] = [10, 4].map((rows) => tabulate(rows, 8, () => gaussian(random)));
    const [gram, targets] = [linearKernel(G), linearKernel(X, G)];
    const codes = nnls(gram, targets);
    const slopes = linearKernel(codes, gram).data.map((fitted, at) => fitted - targets.data[at]);
    expect(new Set(codes.data.map(Math.sign))).toEqual(new Set([0, 1]));
    codes.data.forEach((code, at) => {
      expect(code > 0 ? Math.abs(slopes[at]) : -slopes[at]).toBeLessThan(1e-4);
    });
  });
});
