import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { dense } from '../../../src/math/dense.js';
import { seededRandom } from '../../../src/math/random.js';
import { onmfPfmRules, unassigned } from '../../../src/methods/factorizations/onmf-pfm.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectNear, product, sum, transpose, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  expectNeverRises,
  factorsOf,
  fitWith,
  gram,
  least,
  masked,
  model,
  norms,
  scaleColumns,
  squaredError,
  unit,
} from './harness.js';
import { unevenGains } from './scenarios.js';

const project = (V) => {
  const positive = zip((v) => Math.max(0, v), V);
  return scaleColumns(
    positive,
    norms(positive).map((norm) => 1 / Math.max(1, norm)),
  );
};
const bound = (A) => Math.hypot(...gram(A).flat());

describeOnBackends('the updates of onmf-pfm', () => {
  it('match float64 loops', () => {
    const { Y, M, W, V, run } = bench('onmf-pfm', onmfPfmRules, { rho: 0.01, growth: 2, steps: 3, tau: 0.3 });
    const start = unit(V);
    const rho = 0.04 * sum(masked(Y, Y));
    const residual = (loadings) => zip((y, m, l) => m * (l - y), Y, M, model(W, loadings));
    const slope = zip((g, v, j) => 2 * g + rho * (sum(start[j]) - v), product(transpose(residual(start)), W), start);
    const B = project(zip((v, g) => v - g / (2 * bound(W) + 2 * rho), start, slope));
    const loadings = project(zip((b, v) => b + 0.3 * (b - v), B, start));
    const curves = zip((w, g) => Math.max(0, w - g / bound(loadings)), W, product(residual(loadings), loadings));
    const penalty = sum(loadings.map((row) => sum(row) ** 2 - Math.hypot(...row) ** 2));

    const got = run({ W, V: start }, 1, 7);
    expectNear(got.V, loadings);
    expectNear(got.W, curves);
    expectNear(got.objectives, squaredError(Y, M, curves, loadings) + (rho / 2) * penalty);
  });
});

describe('onmf-pfm', () => {
  beforeAll(() => useBackend('wasm'));

  it('descends within its constraints at a fixed rho without extrapolation', () => {
    const { W, V, run } = bench('onmf-pfm', onmfPfmRules, { rho: 0.05, steps: 100, tau: 0 });
    let factors = { W, V };
    const objectives = Array.from({ length: 15 }, (_, iteration) => {
      const {
        objectives: [objective],
        ...next
      } = run(factors, 1, iteration);
      factors = next;
      expect(least(next.W, next.V)).toBeGreaterThanOrEqual(0);
      expect(Math.max(...norms(next.V))).toBeLessThan(1 + 1e-6);
      return objective;
    });
    expectNeverRises(objectives);
  });

  it('ends with one loading per station, and flags a station that reads next to nothing', async () => {
    const { classes, readings } = unevenGains(seededRandom(3));
    const curves = readings.x.map((curve, j) => curve.map((value) => Math.max(0, j === 5 ? value / 1000 : value)));
    const result = await fitWith('onmf-pfm', { x: curves });
    expect(result.converged).toBe(true);
    for (const row of factorsOf(result).V) expect(sum(row) - Math.max(...row)).toBeLessThan(1e-3 * sum(row));
    expect(ariOf(classes, result)).toBe(1);
    expect([...result.details.unassigned]).toEqual(classes.map((_, j) => Number(j === 5)));
  });

  it("measures a loading against 4 / (3 n) of its curve's largest", () => {
    expect([...unassigned(dense(4, 2, [0.9, 0, 0.31, 0, 0.29, 0, 0, 0.01]))]).toEqual([0, 0, 1, 0]);
  });
});
