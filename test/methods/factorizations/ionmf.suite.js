import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { ionmfRules } from '../../../src/methods/factorizations/ionmf.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectNear, matrix, product, sum, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  factorsOf,
  fitWith,
  gram,
  least,
  masked,
  model,
  nextV,
  nextW,
  smallReadings,
  squaredError,
  update,
} from './harness.js';
import { deadSensors } from './scenarios.js';

/** The rows of each of the two views. */
const byView = (A) => [A.slice(0, 7), A.slice(7)];
const over = (A, size) => zip((a) => a / Math.sqrt(size), A);

describeOnBackends('the updates of ionmf', () => {
  it("match float64 loops on views of norm 1, in the thesis's own terms", () => {
    const alpha = 0.3;
    const { Y, M, W, V, run } = bench('ionmf', ionmfRules, { alpha });
    const n = V.length;
    const [Xs, Hs] = [byView(Y).map((X) => over(X, X.length * n)), byView(W).map((H) => over(H, H.length))];
    const shared = nextV(Xs.flat(), M, Hs.flat(), over(V, n), 1 / 2);
    const bases = Hs.map((H, q) => {
      const up = zip((a, h) => a + 2 * alpha * h, product(Xs[q], shared), H);
      const fitted = product(masked(byView(M)[q], model(H, shared)), shared);
      return update(
        H,
        up,
        zip((a, b) => a + 2 * alpha * b, fitted, product(H, gram(H))),
        1 / 2,
      );
    });
    const penalty = sum(bases.map((H) => zip((g, a, b) => (g - Number(a === b)) ** 2, gram(H))));

    const got = run({ W, V });
    expectNear(over(got.V, n), shared);
    expectNear(
      byView(got.W).map((H) => over(H, H.length)),
      bases,
    );
    expectNear(got.objectives, squaredError(Xs.flat(), M, bases.flat(), shared) + alpha * penalty);
  });
});

describe('ionmf', () => {
  beforeAll(() => useBackend('wasm'));

  it('is square-root NMF of the joined views without its penalty', () => {
    const { a } = smallReadings();
    const { Y, M, W, V, run } = bench('ionmf', ionmfRules, { alpha: 0 }, { a, b: a.toReversed() });
    const loadings = nextV(Y, M, W, V, 1 / 2);
    const got = run({ W, V });
    expectNear([got.V, got.W], [loadings, nextW(Y, M, W, loadings, 1 / 2)]);
  });

  it("makes each view's curves orthonormal under a large penalty", () => {
    const { W, V, begin, run } = bench('ionmf', ionmfRules, { alpha: 1000 });
    const after = run(begin({ W, V }), 120);
    expect(least(after.W, after.V)).toBeGreaterThanOrEqual(0);
    const identity = matrix(3, 3, (a, b) => Number(a === b));
    for (const H of byView(after.W)) expectNear(gram(over(H, H.length)), identity, 0.02);
  });

  it('ignores the order of views', async () => {
    const { a, b } = smallReadings();
    const fits = [
      await fitWith('ionmf', { a, b }, { iterations: 10 }),
      await fitWith('ionmf', { b, a }, { iterations: 10 }),
    ];
    expectNear(...fits.map((result) => factorsOf(result).V));
  });

  it('estimates a dead sensor from the other variables, also with more curves than clusters', async () => {
    const { classes, readings, truth, dead } = deadSensors(seededRandom(8));
    const result = await fitWith('ionmf', readings, { rank: 4, iterations: 60 });
    expect([result.state.factors.V.columns, result.memberships.columns]).toEqual([4, 3]);
    expect(ariOf(classes, result)).toBe(1);
    const curve = Object.values(truth)[dead[0]][0];
    const errors = result.estimate(dead[0], 0).map((estimate, hour) => estimate - curve[hour]);
    expect(Math.hypot(...errors) / Math.hypot(...curve)).toBeLessThan(0.3);
  });
});
