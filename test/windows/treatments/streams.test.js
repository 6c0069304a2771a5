import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/math/random.js';
import { at, contentOf, curve, HOUR, hourly, range, rebalanced, windowed } from './harness.js';

const OPTIONS = { window: '12h', hop: '4h', treat: { mode: 'held' }, maxHold: '5h' };
const HOURS = 40;

/** Every kind of variable at uneven times, in order. `a` and `b` keep the clock going. */
function network(seed) {
  const random = seededRandom(seed);
  const totals = { a: 0, b: 65_400, c: 10, d: 5000 };
  const whole = (limit) => Math.floor(random() * limit);
  return range(3 * HOURS).flatMap((step) =>
    Object.keys(totals).flatMap((station) => {
      if (station > 'b' && random() < 0.4) return [];
      const reading = (...rest) => at(step / 3, station, ...rest);
      totals[station] = (totals[station] + whole(9)) % 65_536;
      return [
        reading('temp', whole(30), '°C'),
        station === 'd' ? reading('energy', 1000 * totals.d, 'Wh') : reading('energy', totals[station], 'kWh'),
        reading('wind_dir', whole(360)),
        reading('rssi', -whole(99)),
        ...(random() < 0.2 ? [reading('mode', whole(4))] : []),
      ];
    }),
  );
}

/** `c` and `d` upload every `every` hours. */
const inBatches = (readings, every) => {
  const arrivalOf = ({ time, station }) => (station > 'b' ? Math.ceil(time / HOUR / every) * every * HOUR : time);
  return readings.toSorted((first, second) => arrivalOf(first) - arrivalOf(second));
};
const numbersIn = (frames) =>
  frames.flatMap((frame) => contentOf(frame).views.flatMap(({ curves }) => Object.values(curves).flat()));
function expectAlike(frames, others) {
  const [numbers, expected] = [frames, others].map(numbersIn);
  expect(numbers.length).toBeGreaterThan(500);
  expect(
    numbers.map((value, i) =>
      value !== null && Math.abs(value - (expected[i] ?? Number.NaN)) < 0.0021 ? expected[i] : value,
    ),
  ).toEqual(expected);
}
const holds = (property) =>
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), fc.integer({ min: 90, max: 400 }), property), {
    seed: 15,
    numRuns: 6,
  });

it('a restart changes no frame and no bin', () =>
  holds((seed, every, restartEvery) => {
    const readings = inBatches(network(seed), every);
    const [whole, broken] = [windowed(readings, OPTIONS), windowed(readings, OPTIONS, { restartEvery })];
    expect(whole.frames[0].views.map(({ treatment }) => treatment)).toEqual([
      'counter',
      'held',
      undefined,
      'angle',
      'angle',
    ]);
    expect(broken.frames.map(contentOf)).toEqual(whole.frames.map(contentOf));
    expect(broken.bins.map(({ bin }) => [bin.index, ...bin.rows.keys()].sort())).toEqual(
      whole.bins.map(({ bin }) => [bin.index, ...bin.rows.keys()].sort()),
    );
  }));

it('uploads that come before their windows close give the frames of punctual readings, on Kafka too', () =>
  holds((seed, every, commitEvery) => {
    const readings = network(seed);
    const [punctual, late] = [windowed(readings, OPTIONS), inBatches(readings, every > 4 ? 4 : 2)];
    expectAlike(windowed(late, OPTIONS).frames, punctual.frames);
    const { frames, drops } = rebalanced(late, OPTIONS, commitEvery);
    expectAlike(frames, punctual.frames.slice(0, frames.length));
    expect([frames.length, drops]).toEqual([7, []]);
  }));

it('state stays bounded', () => {
  const rising = (hour, j) => hour * (j + 1);
  const sizeAfter = (hours) => rebalanced(hourly(hours, 'x', rising), { treat: { x: 'counter' } }, 72).topic.size;
  expect(sizeAfter(240)).toBe(sizeAfter(72));
});

describe.each([
  ['standard input', windowed],
  ['Kafka', (readings, options) => rebalanced(readings, options, 1)],
])('a late reading on %s', (_, run) => {
  const SHORT = { window: '4h', hop: '2h', treat: { x: 'level' } };
  const punctual = [at(3.5, 'a', 'x', 1), ...hourly(10, 'x', () => 1, ['a', 'b'])].sort((a, b) => a.time - b.time);
  const late = [at(3.2, 'a', 'x', 7), at(2, 'new', 'x', 5), at(1.9, 'a', 'x', 9)];
  const readings = [...punctual.slice(0, 13), ...late, ...punctual.slice(13)];

  it('counts in the windows that are open, with its weight, and is dropped if there is none', () => {
    const { frames, drops, bins } = run(readings, SHORT);
    expect(frames[0].stations).toEqual(['a', 'b']);
    expect([curve(frames[0], 'a'), curve(frames[1], 'a'), curve(frames[1], 'new')]).toEqual([
      [1, 1, 1, 1],
      [1, 3, 1, 1],
      [5, null, null, null],
    ]);
    expect(drops).toMatchObject([{ reason: 'late' }]);
    expect(bins.map(({ bin }) => bin.index)).toEqual(range(bins.length));
  });

  it('is dropped after a grace that is given', () => {
    expect(run(readings, { ...SHORT, grace: '1h' }).drops).toHaveLength(3);
  });

  it('cannot pull the first window into the distant past', () => {
    const start = hourly(9, 'x', () => 1, ['a', 'b']).map((reading) => ({
      ...reading,
      time: reading.time + 100 * HOUR,
    }));
    const { frames, drops } = run([...start.slice(0, 6), at(0, 'a', 'x', 1), ...start.slice(6)], SHORT);
    expect([frames[0].window.startMs, drops.length]).toEqual([100 * HOUR, 1]);
  });
});
