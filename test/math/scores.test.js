import { expect, it } from 'vitest';
import { scoreClusters } from '../../src/math/scores.js';

it('gives the figures worked out by hand for a small table', () => {
  // Clusters by classes: [[2, 0], [1, 1], [0, 2]]. Of 15 pairs, 2 share both, 3 a cluster and 6 a class.
  const scores = scoreClusters([...'aaabbb'], [0, 0, 1, 1, 2, 2]);
  expect(scores.acc).toBeCloseTo(4 / 6);
  expect(scores.purity).toBeCloseTo(5 / 6);
  expect(scores.ri).toBeCloseTo(10 / 15);
  expect(scores.ari).toBeCloseTo((2 - 1.2) / (4.5 - 1.2));
  expect(scores.nmi).toBeCloseTo(((2 / 3) * Math.LN2) / Math.sqrt(Math.LN2 * Math.log(3)));
});

it('ignores the names of clusters, and is defined for a single group', () => {
  for (const score of Object.values(scoreClusters([...'abca'], [7, 0, 3, 7]))) expect(score).toBeCloseTo(1);
  expect(scoreClusters(['a', 'a'], [0, 0])).toEqual({ acc: 1, nmi: 1, purity: 1, ri: 1, ari: 1 });
  expect(scoreClusters(['a', 'b'], [0, 0])).toMatchObject({ nmi: 0, ari: 0 });
});

it('refuses lists of different lengths', () => {
  expect(() => scoreClusters(['a'], [0, 1])).toThrow('one cluster per class label');
});
