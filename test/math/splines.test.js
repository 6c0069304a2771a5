import { expect, it } from 'vitest';
import { basisOfSize, basisOnKnots } from '../../src/math/splines.js';
import { expectNear, nested, sum } from '../support/reference.js';

/** The recursion of Cox and de Boor, on knots at the integers. */
const deBoor = (start, degree, t) =>
  degree === 0
    ? Number(start <= t && t < start + 1)
    : ((t - start) * deBoor(start, degree - 1, t) + (start + degree + 1 - t) * deBoor(start + 1, degree - 1, t)) /
      degree;

it('equals the recursive definition, also before the epoch', () => {
  const grid = [-25, -20, -3, 0, 7, 19.5];
  const { Phi, first } = basisOnKnots(grid, 10);
  expect([first, Phi.columns]).toEqual([-3, 8]);
  const expected = nested(Phi).map((row, i) => row.map((_, c) => deBoor(first + c - 3, 3, grid[i] / 10)));
  expectNear(nested(Phi), expected, 1e-12);
});

it('sums to one on an uneven grid, up to its last point', () => {
  const { Phi } = basisOfSize([1, 1.25, 2, 9, 18], 6);
  expect(Phi.columns).toBe(6);
  expectNear(nested(Phi).map(sum), [1, 1, 1, 1, 1], 1e-12);
});
