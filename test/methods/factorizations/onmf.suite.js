import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { onmfARules, onmfRules } from '../../../src/methods/factorizations/onmf.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectNear, product, sum, transpose, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  factorsOf,
  fitWith,
  gram,
  least,
  model,
  norms,
  randomMatrix,
  squaredError,
  unit,
  update,
} from './harness.js';
import { unevenGains } from './scenarios.js';

/** One iteration with V orthogonal. With the data transposed and the factors swapped, it is that of onmf-a. */
function reference(Y, M, W, V) {
  const X = zip((y, m, l) => (m ? y : l), Y, M, model(W, V));
  const free = update(W, product(X, V), product(W, gram(V)));
  const P = product(transpose(X), free);
  return [free, unit(update(V, P, product(V, transpose(P), V)))];
}

describeOnBackends('the updates of orthogonal NMF', () => {
  it.each([
    ['onmf', onmfRules, reference],
    ['onmf-a', onmfARules, (Y, M, W, V) => reference(transpose(Y), transpose(M), V, W).reverse()],
  ])('%s matches float64 loops', (id, rules, next) => {
    const { Y, M, W, V, run } = bench(id, rules);
    const [got, wanted] = [run({ W, V }), next(Y, M, W, V)];
    expectNear(got.W, wanted[0]);
    expectNear(got.V, wanted[1]);
    expectNear(got.objectives, squaredError(Y, M, ...wanted));
  });
});

describe('orthogonal NMF', () => {
  beforeAll(() => useBackend('wasm'));

  describe.each([
    ['onmf', onmfRules, 'V'],
    ['onmf-a', onmfARules, 'W'],
  ])('%s', (id, rules, orthogonal) => {
    it('keeps zeros, signs and unit columns', () => {
      const { W, V, run } = bench(id, rules);
      W[1][2] = V[4][0] = 0;
      const after = run({ W, V }, 10);
      expect([after.W[1][2], after.V[4][0], least(after.W, after.V)]).toEqual([0, 0, 0]);
      expectNear(norms(after[orthogonal]), [1, 1, 1]);
    });

    it('stays at an exact factorization with disjoint supports', () => {
      const disjoint = (rows) => zip((entry, i, c) => (i % 3 === c ? entry : 0), randomMatrix(rows, 3, rows));
      const [W, V] = [disjoint(6), disjoint(9)];
      const { stack, begin, run } = bench(id, rules, {}, { x: model(V, W) });
      const start = begin({ W: zip((w) => w / stack.views[0].scale, W), V });
      const after = run(start, 5);
      expectNear(after.W, start.W);
      expectNear(after.V, start.V);
    });

    it(`leaves less overlap in ${orthogonal} than plain NMF does`, async () => {
      const { readings } = unevenGains(seededRandom(1));
      const overlap = async (method) => {
        const factors = factorsOf(await fitWith(method, readings, { iterations: 60, start: 'kmeans' }));
        return sum(gram(unit(factors[orthogonal]))) - 3;
      };
      expect(await overlap(id)).toBeLessThan(await overlap('nmf'));
    });
  });

  it('groups stations by shape whatever their level, and stops once the loadings rest', async () => {
    const { classes, readings } = unevenGains(seededRandom(2));
    const result = await fitWith('onmf', readings);
    expect(ariOf(classes, result)).toBe(1);
    expect(result.converged).toBe(true);
    expect((await fitWith('onmf', readings, { iterations: 13, tolerance: 0 })).objectives).toHaveLength(13);
  });
});
