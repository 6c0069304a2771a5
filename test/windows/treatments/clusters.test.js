import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { methodSettings } from '../../../src/methods/settings.js';
import { checkOptions } from '../../../src/setting.js';
import { Clusterer } from '../../../src/tracking/clusterer.js';
import { hourly, range, windowed } from './harness.js';

const STATIONS = range(12).map((j) => `${'abc'[j % 3]}${j}`);
const KINDS = [0, 1, 2].map((kind) => STATIONS.filter((_, j) => j % 3 === kind).sort());

beforeAll(() => useBackend('wasm'));

/** The members of each cluster of the last window. */
async function clustersOf(readings) {
  const clusterer = new Clusterer(checkOptions(methodSettings, {}));
  const { assignments } = await clusterer.update(windowed(readings, { window: '3d', hop: '1d' }).frames.at(-1));
  const ids = [...new Set(assignments.map(({ cluster }) => cluster))];
  return ids.map((id) => assignments.filter(({ cluster }) => cluster === id).map(({ station }) => station)).sort();
}

it('a counter and its differences give the same clusters', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(1e4, 2 ** 16, 2 ** 32), async (seed, limit) => {
      const random = seededRandom(seed);
      const uses = hourly(96, 'use', (hour, j) => 3 + 2 * Math.sin((hour + 8 * j) / 3.82) + random() / 2, STATIONS);
      const totals = Object.fromEntries(STATIONS.map((station) => [station, limit - 600 * random()]));
      const counted = uses.map((reading) => {
        totals[reading.station] = (totals[reading.station] + reading.value) % limit;
        return { ...reading, variable: 'energy', value: totals[reading.station] };
      });
      expect([await clustersOf(counted), await clustersOf(uses)]).toEqual([KINDS, KINDS]);
    }),
    { seed: 15, numRuns: 6 },
  ));

it('an angle and its rotation give the same clusters', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 359 }), fc.boolean(), async (seed, turn, veers) => {
      const random = seededRandom(seed);
      const angles = hourly(
        72,
        'wind_direction',
        (hour, j) => 360 + 70 * (j % 3) + (veers ? 9 * hour : 0) + 8 * gaussian(random),
        STATIONS,
      );
      const turned = (by) => angles.map((reading) => ({ ...reading, value: (reading.value + by) % 360 }));
      expect([await clustersOf(turned(turn)), await clustersOf(turned(0))]).toEqual([KINDS, KINDS]);
    }),
    { seed: 15, numRuns: 8 },
  ));
