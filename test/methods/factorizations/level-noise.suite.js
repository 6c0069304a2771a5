import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { levelNoiseRules } from '../../../src/methods/factorizations/level-noise.js';
import { scalePositive } from '../../../src/methods/factorizations/positive-scale.js';
import { describeOnBackends } from '../../support/backends.js';
import { frameOfCurves } from '../../support/frames.js';
import { expectNear, product, sum, transpose, zip } from '../../support/reference.js';
import { ariOf, bench, expectNeverRises, fitWith, least, model, randomMatrix, update } from './harness.js';
import { noisyPeaks } from './scenarios.js';

/** The loss of a cell, the two parts of its slope, the power of the update, and how the loss scales with the data. */
const LOSSES = [
  ['gamma-j', (y, l) => (y - l) ** 2 / (y * l), (y, l) => y / l ** 2, (y) => 1 / y, 1 / 2, 0],
  ['gamma-dkl', (y, l) => Math.log(y / l) + l / y - 1, (_, l) => 1 / l, (y) => 1 / y, 1, 0],
  ['ig-dkl', (y, l) => (y - l) ** 2 / (y * y * l), (_, l) => l ** -2, (y) => y ** -2, 1 / 2, -1],
  ['gamma-kl', (y, l) => y / l - Math.log(y / l) - 1, (y, l) => y / l ** 2, (_, l) => 1 / l, 1 / 2, 0],
  ['ig-kl', (y, l) => (y - l) ** 2 / (y * l * l), (y, l) => y / l ** 3, (_, l) => l ** -2, 1 / 3, -1],
];

describeOnBackends('the updates for level-dependent noise', () => {
  it.each(LOSSES)('%s matches float64 loops', (id, loss, A, B, power) => {
    const { Y, M, W, V, run } = bench(id, levelNoiseRules(id));
    const cells = (term, ...factors) => zip((y, m, l) => (m ? term(y, l) : 0), Y, M, model(...factors));
    const loadings = update(V, ...[A, B].map((term) => product(transpose(cells(term, W, V)), W)), power);
    const curves = update(W, ...[A, B].map((term) => product(cells(term, W, loadings), loadings)), power);

    const got = run({ W, V });
    expectNear(got.V, loadings);
    expectNear(got.W, curves);
    expectNear(got.objectives, sum(cells(loss, curves, loadings)));
  });
});

describe('NMF for level-dependent noise', () => {
  beforeAll(() => useBackend('wasm'));

  it.each(LOSSES)('%s descends, stays positive, and scales as its noise does', (id, _loss, _A, _B, _power, degree) => {
    const inUnits = (factor) => {
      const scale = (view) => ({ ...scalePositive(view), Y: scalePositive(view).Y.map((y) => factor * y) });
      const { W, V, run } = bench(id, { ...levelNoiseRules(id), scale });
      return run({ W: zip((w) => factor * w, W), V }, 15);
    };
    const { W, V, objectives } = inUnits(1);
    expectNeverRises(objectives);
    expect(least(W, V)).toBeGreaterThan(0);
    expectNear(
      inUnits(8).objectives,
      objectives.map((objective) => objective * 8 ** degree),
    );
  });

  it.each(LOSSES)('%s stays at an exact fit', (id) => {
    const [curves, V] = [randomMatrix(6, 3, 1), randomMatrix(9, 3, 2)];
    const { stack, run } = bench(id, levelNoiseRules(id), {}, { x: model(V, curves) });
    const W = zip((w) => w / stack.views[0].scale, curves);
    const after = run({ W, V }, 3);
    expectNear([after.W, after.V], [W, V]);
    expect(Math.abs(after.objectives[2])).toBeLessThan(1e-5);
  });

  it('finds types under gamma noise that plain NMF misses', async () => {
    const { classes, readings } = noisyPeaks(seededRandom(6), 'gamma');
    expect(ariOf(classes, await fitWith('gamma-j', readings))).toBeGreaterThan(0.8);
    expect(ariOf(classes, await fitWith('nmf', readings, { start: 'kmeans' }))).toBeLessThan(0.5);
  });

  it('is not ruled by one reading near zero', async () => {
    const curves = model(randomMatrix(9, 3, 1), randomMatrix(30, 3, 2));
    const objectiveWith = async (reading) =>
      (await fitWith('ig-dkl', { x: curves.with(0, curves[0].with(0, reading)) }, { iterations: 5 })).objectives;
    expectNear(await objectiveWith(1e-20), await objectiveWith(1e-3), 1e-2);
  });
});

describe('scalePositive', () => {
  const scaled = (curve) => {
    const { Y, offset, scale } = scalePositive(frameOfCurves({ x: [curve] }).views[0]);
    return { offset, scale, levels: Array.from(Y, (y) => y * scale) };
  };

  it('leaves zero in place, and makes the mean 1', () => {
    const { offset, scale, levels } = scaled([10, NaN, 20, 30]);
    expect([offset, scale]).toEqual([0, 20]);
    expectNear(levels, [10, 0, 20, 30]);
  });

  it('raises zeros and stray negative readings to the least positive one', () => {
    const rest = new Array(20).fill(9);
    expectNear(scaled([0, -1, 2, ...rest]).levels, [2, 2, 2, ...rest]);
  });

  it.each([[[-3, 1]], [[-4, 0]]])('lifts the signed variable %j one deviation above zero', (curve) => {
    expectNear(scaled(curve).levels, [2, 6]);
    expect(scaled(curve).offset).toBe(curve[0] - 2);
  });
});
