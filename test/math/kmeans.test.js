import { expect, it } from 'vitest';
import { principalComponents } from '../../src/math/components.js';
import { dense, squaredDistance, tabulate } from '../../src/math/dense.js';
import { centresOf, kmeans, nearestRow } from '../../src/math/kmeans.js';
import { gaussian, seededRandom } from '../../src/math/random.js';
import { scoreClusters } from '../../src/math/scores.js';

it.each([40, 3000])('finds four blobs among %i points', (n) => {
  const random = seededRandom(n);
  const points = tabulate(n, 4, (i, c) => gaussian(random) + (i % 4 === c ? 20 : 0));
  const { clusters } = kmeans(points, 4, random);
  expect(
    scoreClusters(
      clusters.map((_, i) => i % 4),
      clusters,
    ).ari,
  ).toBe(1);
});

it('goes on until each point is nearest to the mean of its own cluster', () => {
  const random = seededRandom('one blob');
  const points = tabulate(100, 3, () => gaussian(random));
  const { clusters } = kmeans(points, 4, random);
  const means = centresOf(points, clusters, 4);
  expect(clusters.map((_, i) => nearestRow(points, i, means))).toEqual(clusters);
});

it('leaves clusters empty rather than split equal points', () => {
  const { clusters, inertia } = kmeans(dense(4, 1, [5, 5, 9, 9]), 3, seededRandom(0));
  expect([new Set(clusters).size, inertia]).toEqual([2, 0]);
});

it('keeps the distances of points that lie in a plane when reduced to two components', () => {
  const points = tabulate(9, 5, (i, c) => 3 + Math.sin(i) * c + Math.cos(2 * i) * c * c);
  const reduced = principalComponents(points, 2);
  for (let i = 1; i < 9; i++)
    expect(squaredDistance(reduced, 0, reduced, i)).toBeCloseTo(squaredDistance(points, 0, points, i));
});
