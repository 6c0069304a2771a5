import { beforeAll, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { hasSettled } from '../../../src/methods/shared/settling.js';
import { loadSet } from '../../bench/accuracy/support/sets.js';
import { clustererOf, clustersOf } from '../../support/frames.js';
import { describeWithData } from '../../support/shared-data.js';

/** The iteration at which a descent along `objectiveAt` ends, or -1. */
function endOf(objectiveAt, tolerance) {
  const objectives = Array.from({ length: 600 }, (_, t) => objectiveAt(t + 1));
  return objectives.findIndex((_, t) => hasSettled(objectives.slice(0, t + 1), tolerance));
}

it('crosses a plateau, and ends at the minimum beyond it', () => {
  const objectiveAt = (t) => 1 + 2 * 0.35 ** t + 1 / (1 + Math.exp((t - 200) / 25));
  expect(objectiveAt(9) - objectiveAt(10)).toBeLessThan(1e-4 * objectiveAt(9));
  expect(objectiveAt(endOf(objectiveAt, 1e-4))).toBeLessThan(1.01);
});

it.each([
  ['at once where nothing changes', () => 5, 1],
  ['at once at zero', () => 0, 1],
  ['soon where gains halve', (t) => 1 + 0.5 ** t, 25],
  ['where gains fall slowly', (t) => 1 + 1 / t, 115],
])('ends %s', (_, objectiveAt, latest) => {
  expect(endOf(objectiveAt, 1e-4)).toBeGreaterThan(0);
  expect(endOf(objectiveAt, 1e-4)).toBeLessThanOrEqual(latest);
});

describeWithData('fnmf on the planes', () => {
  beforeAll(() => useBackend('wasm'));

  it('finds them from a random start', async () => {
    const { frame, classes } = await loadSet('plane');
    const clustering = await clustererOf({ method: 'fnmf', clusters: 7, param: { start: 'random' } }).update(frame);
    expect(scoreClusters(classes, clustersOf(clustering)).ari).toBeGreaterThan(0.5);
  });
});
