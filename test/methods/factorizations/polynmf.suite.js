import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { polynmfRules } from '../../../src/methods/factorizations/polynmf.js';
import { stackedCurves } from '../../../src/methods/shared/stack.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectNear, nested, product, sum, transpose, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  expectNeverRises,
  fitWith,
  gram,
  least,
  masked,
  norms,
  scaleColumns,
  squaredError,
  unit,
  update,
} from './harness.js';
import { pairedPeaks } from './scenarios.js';

const kernel = (A, B, power) => zip((dot) => dot ** power, product(transpose(A), B));

function setUp(degree) {
  const { stack, W, V, begin, run } = bench('polynmf', polynmfRules, { degree });
  const filled = transpose(nested(stackedCurves(stack)));
  const X = zip((x) => (x * filled[0].length) / sum(norms(filled)), filled);
  return { X, drawn: { W, V }, start: begin({ W, V }), run };
}

describeOnBackends('the updates of polynmf', () => {
  it.each([1, 3])('match float64 loops at degree %i, where rescaling the curves changes nothing', (d) => {
    const { X, start, run } = setUp(d);
    const { W, H } = start;
    const up = product(X, masked(kernel(X, W, d - 1), H));
    const curves = update(W, up, product(W, masked(kernel(W, W, d - 1), gram(H))), 1 / (2 * d));
    const [Kxw, Kww] = [kernel(X, curves, d), kernel(curves, curves, d)];
    const loadings = update(H, Kxw, product(H, Kww));
    const energy = sum(norms(X).map((norm) => norm ** (2 * d)));

    const got = run(start);
    expectNear(got.W, unit(curves));
    expectNear(
      got.H,
      scaleColumns(
        loadings,
        norms(curves).map((norm) => norm ** d),
      ),
    );
    expectNear(got.objectives, energy - 2 * sum(masked(Kxw, loadings)) + sum(masked(Kww, gram(loadings))));
  });
});

describe('polynmf', () => {
  beforeAll(() => useBackend('wasm'));

  it.each([
    [1, (x) => x],
    [2, (x) => x.flatMap((a) => x.map((b) => a * b))],
  ])('has the squared error in the explicit feature space of degree %i as its objective', (degree, phi) => {
    const { X, start, run } = setUp(degree);
    const { W, H, objectives } = run(start, 4);
    const [features, curves] = [X, W].map((A) => transpose(transpose(A).map(phi)));
    expectNear(
      objectives[3],
      squaredError(
        features,
        zip(() => 1, features),
        curves,
        H,
      ),
    );
  });

  it.each([2, 5, 10])('descends at degree %i', (degree) => {
    const { start, run } = setUp(degree);
    const { W, H, objectives } = run(start, 15);
    expectNeverRises(objectives);
    expect(least(W, H, [objectives])).toBeGreaterThanOrEqual(0);
  });

  it('takes up in the next window exactly where it left off', () => {
    const { W, V, begin, run } = bench('polynmf', polynmfRules, { degree: 3 });
    const end = run(begin({ W, V }), 3);
    expectNear(begin({ W: end.W, V: end.V }).H, end.H);
  });

  it('tells types apart by the hours that are high together, and estimates in the units of the readings', async () => {
    const { classes, readings, truth } = pairedPeaks(seededRandom(7));
    const result = await fitWith('polynmf', readings, {}, { clusters: 4 });
    expect(ariOf(classes, result)).toBe(1);
    const errors = zip((level, j, hour) => level - result.estimate(0, j)[hour], truth.x);
    expect(Math.hypot(...errors.flat()) / Math.hypot(...truth.x.flat())).toBeLessThan(0.2);
  });
});
