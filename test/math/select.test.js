import fc from 'fast-check';
import { expect, it } from 'vitest';
import { innerRange, select } from '../../src/math/select.js';

it('finds what sorting finds, among ties too, and loses no value', () => {
  const lists = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 60 });
  const property = fc.property(lists, fc.nat(), (list, draw) => {
    const [values, sorted, rank] = [Float64Array.from(list), Float64Array.from(list).sort(), draw % list.length];
    expect(select(values, rank)).toBe(sorted[rank]);
    expect(innerRange(values, rank)).toEqual([sorted[rank], sorted.at(-1 - rank)]);
    expect(values.sort()).toEqual(sorted);
  });
  fc.assert(property, { seed: 1 });
});
