import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { dense } from '../../../src/math/dense.js';
import { seededRandom } from '../../../src/math/random.js';
import { snmfBcsRules } from '../../../src/methods/factorizations/snmf-bcs.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectNear, nested, product, sum, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  expectNeverRises,
  fitWith,
  gram,
  least,
  masked,
  model,
  nextV,
  norms,
  scaleColumns,
  unit,
  update,
} from './harness.js';
import { brokenStations } from './scenarios.js';

const errorNorms = (Y, M, W, V) => norms(zip((y, m, l) => m * (y - l), Y, M, model(W, V)));

describeOnBackends('the updates of snmf-bcs', () => {
  it('match float64 loops', () => {
    const { Y, M, W: drawn, V, run } = bench('snmf-bcs', snmfBcsRules, { lambda: 0.7 });
    const [W, lambda] = [unit(drawn), 0.7 * Math.sqrt(Y.length)];
    const loadings = nextV(Y, M, W, V);
    const errors = errorNorms(Y, M, W, loadings);
    const DV = zip((v, j) => v / errors[j], loadings);
    const up = zip((a, w, _, c) => a + 2 * lambda * w * sum(gram(W)[c]), product(Y, DV), W);
    const down = zip((a, i) => a + 2 * lambda * sum(W[i]), product(masked(M, model(W, loadings)), DV));
    const curves = update(W, up, down);

    const got = run({ W, V });
    expectNear(got.W, unit(curves));
    expectNear(got.V, scaleColumns(loadings, norms(curves)));
    expectNear(got.objectives, (sum(errorNorms(Y, M, curves, loadings)) + lambda * sum(gram(unit(curves)))) / 2);
  });
});

describe('snmf-bcs', () => {
  beforeAll(() => useBackend('wasm'));

  it('descends without the penalty, and parts its unit curves further as the penalty grows', () => {
    const runs = [0, 0.3, 5].map((lambda) => {
      const { W, V, begin, run } = bench('snmf-bcs', snmfBcsRules, { lambda });
      return run(begin({ W, V }), 20);
    });
    expectNeverRises(runs[0].objectives);
    for (const { W, V } of runs) {
      expectNear(norms(W), [1, 1, 1]);
      expect(least(W, V)).toBeGreaterThanOrEqual(0);
    }
    const [none, some, much] = runs.map(({ W }) => sum(gram(W)));
    expect(some).toBeLessThan(none);
    expect(much).toBeLessThan(some);
  });

  it('flags the broken stations, and clusters the others as if they were alone', async () => {
    const { classes, readings, broken } = brokenStations(seededRandom(4));
    const { anomaly, memberships } = await fitWith('snmf-bcs', readings);
    expect(Array.from(anomaly, (score) => score > 0.5)).toEqual(broken);
    const healthy = (values) => values.filter((_, j) => !broken[j]);
    const rows = healthy(nested(memberships));
    expect(ariOf(healthy(classes), { memberships: dense(rows.length, 3, rows.flat()) })).toBe(1);
  });

  it('does not take a small, distant cluster for broken stations', async () => {
    const { classes, readings } = brokenStations(seededRandom(5));
    const kept = [...classes.keys()].filter((j) => j % 10 !== 0 && (classes[j] === 0 || (classes[j] === 1 && j < 14)));
    const result = await fitWith('snmf-bcs', { x: kept.map((j) => readings.x[j]) }, {}, { clusters: 2 });
    expect(
      ariOf(
        kept.map((j) => classes[j]),
        result,
      ),
    ).toBe(1);
  });
});
