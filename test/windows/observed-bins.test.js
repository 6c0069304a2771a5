import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/math/random.js';
import { observedBins } from '../../src/windows/observed-bins.js';

it('counts any run of shared masks as a plain loop does', () => {
  const range = fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 300 }), fc.option(fc.nat(300)));
  const property = fc.property(fc.array(range, { maxLength: 6 }), (ranges) => {
    const random = seededRandom('masks');
    const maskOf = () => new Uint8Array(5).map(() => random() < 0.9);
    const masks = Array.from({ length: 340 }, maskOf);
    for (const [first, length, replaced] of ranges) {
      if (replaced !== null) masks[replaced] = maskOf();
      const O = masks.slice(first, first + length);
      expect([...observedBins(O, 5)]).toEqual([0, 1, 2, 3, 4].map((j) => O.filter((mask) => mask[j]).length));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
