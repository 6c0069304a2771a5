import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TimeSorter } from '../../../src/connectors/files/sort.js';

it('sorts by time and keeps equal times in order, through runs on disk', () => {
  const time = fc.oneof(fc.nat(20), fc.integer({ min: -1e12, max: 2e14 }));
  const property = fc.property(
    fc.array(fc.array(time, { maxLength: 60 })),
    fc.integer({ min: 1, max: 40 }),
    fc.boolean(),
    (parts, blockLength, isSorted) => {
      const sorter = new TimeSorter(blockLength);
      const rows = [];
      for (const part of parts) {
        const timesMs = isSorted ? Float64Array.from(part).sort() : Float64Array.from(part);
        const series = Uint32Array.from(part, (_, i) => rows.length + i);
        rows.push(...Array.from(series, (index, i) => [timesMs[i], index, index / 2]));
        sorter.add({ series, timesMs, values: Float64Array.from(series, (index) => index / 2) });
      }
      const read = () =>
        [...sorter.blocks()].flatMap((block) =>
          Array.from(block.series, (index, i) => [block.timesMs[i], index, block.values[i]]),
        );
      const expected = rows.toSorted((a, b) => a[0] - b[0]);
      expect([read(), read()]).toEqual([expected, expected]);
      sorter.close();
    },
  );
  fc.assert(property, { seed: 8, numRuns: 100 });
}, 60_000);
