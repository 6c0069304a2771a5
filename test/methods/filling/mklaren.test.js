import { Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { IncompleteCholesky } from '../../../src/methods/filling/incomplete-cholesky.js';
import { mklaren } from '../../../src/methods/filling/mklaren.js';

const N = 40;
const random = seededRandom(3);
const draw = (length) => Array.from({ length }, () => gaussian(random));
const x = draw(N);
const gaussianOn = (inputs, width) => (i, j) => Math.exp(-(((inputs[i] - inputs[j]) / width) ** 2));
const linearOn = (inputs) => (i, j) => inputs[i] * inputs[j];
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const centred = (values) => values.map((value) => value - values.reduce((a, b) => a + b) / values.length);
const largestGap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

describe('IncompleteCholesky', () => {
  const kernel = gaussianOn(x, 1);
  const pivots = [3, 17, 8];
  const factored = () => {
    const factor = new IncompleteCholesky(kernel, N, 30);
    for (const pivot of pivots) factor.add(pivot);
    return factor;
  };

  it('is the Nystrom approximation on its pivots, also at points that cannot be pivots', () => {
    const G = new Matrix(factored().columns);
    const C = new Matrix(pivots.map((pivot) => x.map((_, i) => kernel(i, pivot))));
    const nystrom = C.transpose().mmul(solve(C.subMatrixColumn(pivots), C));
    const product = G.transpose().mmul(G);
    expect(largestGap(product.to1DArray(), nystrom.to1DArray())).toBeLessThan(1e-9);
    expect(largestGap(product.getRow(17), C.getRow(1))).toBeLessThan(1e-9);
    expect(Math.max(...product.diag())).toBeLessThan(1 + 1e-9);
  });

  it('looks ahead without changing, and takes no pivot twice', () => {
    const factor = factored();
    expect(factor.lookAhead(4)).toHaveLength(4);
    expect(factor.add(5)).toEqual(factored().add(5));
    expect(pivots.map((pivot) => factor.canPivot(pivot))).toEqual([false, false, false]);
  });
});

/** The order in which least-angle regression takes its inputs, found by walking its path in small steps. */
function leastAngleOrder(inputs, targets) {
  const columns = inputs.map(centred).map((column) => column.map((value) => value / Math.hypot(...column)));
  let residual = centred(targets);
  const order = [];
  while (order.length < columns.length) {
    const correlations = columns.map((column) => Math.abs(dot(column, residual)));
    const best = correlations.indexOf(Math.max(...correlations));
    if (!order.includes(best)) order.push(best);
    const H = new Matrix(order.map((c) => columns[c])).transpose();
    const fit = H.mmul(solve(H, Matrix.columnVector(residual))).to1DArray();
    residual = residual.map((value, i) => value - 0.01 * fit[i]);
  }
  return order;
}

describe('mklaren', () => {
  const y = Float64Array.from(x, (value) => 5 + Math.sin(2 * value) + 0.05 * gaussian(random));
  const kernels = [gaussianOn(x, 0.7), gaussianOn(x, 3), gaussianOn(draw(N), 1)];
  const options = { rank: 6, lookAhead: 10, ridge: 0 };

  it('is least-angle regression when every kernel has rank one', () => {
    for (let trial = 0; trial < 4; trial++) {
      const shared = draw(N);
      const inputs = Array.from({ length: 6 }, () => draw(N).map((value, i) => value + shared[i]));
      const weights = draw(6);
      const targets = draw(N).map((noise, i) => noise + inputs.reduce((sum, z, c) => sum + weights[c] * z[i], 0));
      const { chosen } = mklaren(inputs.map(linearOn), Float64Array.from(targets), N, { ...options, rank: 10 });
      expect(chosen.map(({ kernel }) => kernel)).toEqual(leastAngleOrder(inputs, targets));
    }
  });

  it('leaves a residual orthogonal to the chosen columns, of which there are as many as the rank', () => {
    const { fitted, chosen } = mklaren(kernels, y, N, options);
    const residual = y.map((value, i) => value - fitted[i]);
    expect(chosen).toHaveLength(6);
    for (const { kernel, pivot } of chosen) {
      const column = x.map((_, i) => kernels[kernel](i, pivot));
      expect(dot(column, residual)).toBeCloseTo(0, 5);
    }
    expect(Math.hypot(...residual) / Math.sqrt(N)).toBeLessThan(0.1);
  });

  it('prefers the kernels that explain the targets', () => {
    const { chosen } = mklaren(kernels, y, N, { ...options, rank: 3 });
    expect(chosen.map(({ kernel }) => kernel)).not.toContain(2);
  });

  it('predicts a copy of a training point as it fits that point', () => {
    const twice = [gaussianOn([...x, ...x], 0.7), gaussianOn([...x, ...x], 3)];
    const { fitted } = mklaren(twice, y, 2 * N, options);
    expect(largestGap(fitted.slice(N), fitted)).toBeLessThan(1e-9);
    expect(largestGap(mklaren(twice, y, N, options).fitted, fitted)).toBeLessThan(1e-9);
  });

  it('shrinks a single column by 1 + ridge', () => {
    const targets = Float64Array.from(centred(x), (value) => 3 * value);
    const { fitted } = mklaren([linearOn(x)], targets, N, { ...options, ridge: 2 });
    expect(largestGap(fitted, centred(x))).toBeLessThan(1e-9);
  });

  it('gives the mean where the targets or the kernels are constant', () => {
    expect(
      largestGap(
        mklaren(kernels, new Float64Array(N).fill(4), N, options).fitted,
        x.map(() => 4),
      ),
    ).toBe(0);
    const { fitted } = mklaren([() => 1, () => 0], Float64Array.of(1, 2, 6), 4, options);
    expect([...fitted]).toEqual([3, 3, 3, 3]);
  });
});
