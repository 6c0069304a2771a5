import { expect, it } from 'vitest';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { shapesOf } from '../../src/scaling/shapes.js';
import { sizesOf } from '../../src/scaling/sizes.js';
import { frameOfCurves } from '../support/frames.js';
import { matrix, sum } from '../support/reference.js';

const WINDOW = { startMs: 5, hopMs: 12, binMs: 1 };
const viewOf = (curves) => frameOfCurves({ x: curves }).views[0];

function plainSize(curve) {
  const momentsOf = (values) => {
    const mean = sum(values) / values.length;
    return { mean, size: Math.sqrt(sum(values.map((x) => (x - mean) ** 2)) / values.length) };
  };
  const sorted = curve
    .filter(Number.isFinite)
    .map(Math.fround)
    .sort((a, b) => a - b);
  const { mean, size } = momentsOf(sorted);
  if (sorted.every((x) => Math.abs(x - mean) <= 4 * size)) return { mean, size };
  const tail = Math.ceil(sorted.length / 40);
  return momentsOf(sorted.map((x) => Math.min(Math.max(x, sorted[tail]), sorted.at(-1 - tail))));
}

it('measures and standardizes as float64 loops do, at any magnitude and over several batches', () => {
  const random = seededRandom('sizes');
  const curves = matrix(1500, 84, (j) => {
    const spike = random() < 0.005 ? 30 : 0;
    return random() < 0.3 ? NaN : 10 ** (5 * (j % 13) - 30) * (100 * (j % 3) + gaussian(random) + spike);
  });
  const view = viewOf(curves);
  for (const sizes of [sizesOf(view), sizesOf(view, WINDOW)]) {
    const { Y } = shapesOf(view, [{ sizes, untilMs: Infinity }]);
    const errors = curves.map((curve, j) => {
      const { mean, size } = plainSize(curve);
      const bin = curve.findIndex(Number.isFinite);
      const gaps = [sizes.means[j] - mean, sizes.deviations[j] - size, Y[bin][j] * size - (curve[bin] - mean)];
      return Math.max(...gaps.map(Math.abs)) / size;
    });
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  }
});

it('gives no size to a constant station or an absent one', () => {
  const view = viewOf([0.1, NaN].map((value) => Array(84).fill(value)));
  const sizes = sizesOf(view, WINDOW);
  expect([...sizes.deviations, ...sizes.counts, ...sizes.means]).toEqual([0, 0, 84, 0, Math.fround(0.1), 0]);
  expect([...shapesOf(view, [{ sizes, untilMs: Infinity }]).Y[3]]).toEqual([0, 0]);
});
