import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { clusterAll, clustersOf, DAY, framesOf, HOUR, simulate } from '../../support/frames.js';

beforeAll(() => useBackend('wasm'));

const START = Date.UTC(2024, 0, 1);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Weekly frames of one hourly variable, from `readingOf(station, hour)`. */
function streamOf(stations, days, readingOf) {
  const catalog = Array.from({ length: stations }, (_, j) => ({ network: 'n', station: `s${100 + j}`, variable: 'x' }));
  const batches = Array.from({ length: 24 * days }, (_, hour) => ({
    catalog,
    series: Uint32Array.from(catalog.keys()),
    timesMs: new Float64Array(stations).fill(START + hour * HOUR),
    values: Float64Array.from(catalog.keys(), (j) => readingOf(j, hour)),
  }));
  return [...framesOf(batches)];
}

const ariOf = (typeOf, clustering) =>
  scoreClusters([...clustering.assignments.keys()].map(typeOf), clustersOf(clustering)).ari;

describe.each([3, 'auto'])('with --clusters %s', (clusters) => {
  it.each([
    ['no rain', () => 0],
    ['one drop in one gauge', (j, hour) => (j === 4 && hour === 14 * 24 ? 0.2 : 0)],
  ])('keeps its clusters and their ids through two weeks with %s', async (_, dry) => {
    const random = seededRandom('rain');
    const showers = [0, 1, 2].map(() => Array.from({ length: 28 * 24 }, () => (random() < 0.05 ? 5 * random() : 0)));
    const isDry = (hour) => hour >= 8 * 24 && hour < 22 * 24;
    const frames = streamOf(18, 28, (j, hour) =>
      isDry(hour) ? dry(j, hour) : showers[j % 3][hour] * (0.6 + random()),
    );
    const [first, ...later] = await clusterAll(frames, { clusters });
    expect(ariOf((j) => j % 3, first)).toBe(1);
    expect(later.flatMap(({ changes, clusterEvents }) => [...changes, ...clusterEvents])).toEqual([]);
    expect(later.map(clustersOf)).toEqual(later.map(() => clustersOf(first)));
  });

  it('tells two small groups apart that lie beyond a large one in the same direction', async () => {
    const random = seededRandom('levels');
    const typeOf = (j) => (j < 24 ? 0 : 1 + (j % 2));
    const [clustering] = await clusterAll(
      streamOf(40, 7, (j) => 20 + 5 * typeOf(j) + gaussian(random)),
      { clusters },
    );
    expect(ariOf(typeOf, clustering)).toBe(1);
  });
});

it('tells rush hours apart that are two hours from each other', async () => {
  const random = seededRandom('rush');
  const peak = (j, hour) => Math.exp(-(((hour % 24) - 7 - 2 * (j % 2)) ** 2));
  const [clustering] = await clusterAll(
    streamOf(20, 7, (j, hour) => 3 * peak(j, hour) + 0.5 * gaussian(random)),
    { clusters: 2 },
  );
  expect(ariOf((j) => j % 2, clustering)).toBe(1);
});

it('sees in five weeks the types that each single week hides', async () => {
  const random = seededRandom('weeks');
  const luck = Array.from({ length: 40 }, () => Array.from({ length: 36 }, () => 3 * gaussian(random)));
  const frames = streamOf(40, 36, (j, hour) => 2.5 * (j % 2) + luck[j][Math.floor(hour / 24)] + gaussian(random));
  const remembering = (await clusterAll(frames, { clusters: 2 })).at(-1);
  const [forgetting] = await clusterAll(frames.slice(-1), { clusters: 2 });
  expect(ariOf((j) => j % 2, remembering)).toBeGreaterThan(0.8);
  expect(ariOf((j) => j % 2, forgetting)).toBeLessThan(0.5);
});

it('is sure of real types, and unsure where it was made to cut one', async () => {
  const confidencesOf = async (types, clusters) => {
    const { frames } = simulate({ types, stations: 48, variables: 1 }, 9);
    const { assignments } = (await clusterAll(frames, { clusters })).at(-1);
    const ofType = (type) => assignments.filter((_, j) => j % types === type).map(({ confidence }) => confidence);
    return Array.from({ length: types }, (_, type) => mean(ofType(type))).sort();
  };
  expect(Math.min(...(await confidencesOf(3, 3)))).toBeGreaterThan(0.95);
  expect((await confidencesOf(1, 3))[0]).toBeLessThan(0.5);
  const [cut, ...whole] = await confidencesOf(3, 4);
  expect([cut < 0.7, Math.min(...whole) > 0.95]).toEqual([true, true]);
});

it.each([1, 300])('reports within five days a change among stations that differ %i-fold in size', async (sizes) => {
  const atMs = START + 20 * DAY;
  const { frames } = simulate({ sizes, moves: [{ station: 7, atMs }], seed: 4 }, 28);
  const changes = (await clusterAll(frames, { clusters: 3 })).flatMap((clustering) => clustering.changes);
  expect(changes).toMatchObject([{ station: 'sim-07' }]);
  expect(Date.parse(changes[0].windowEnd) - atMs).toBeLessThanOrEqual(5 * DAY);
});
