import { describe, expect, it } from 'vitest';
import { at, curve, hourly, windowed } from './harness.js';

/** The first hours of station `a`, whose readings are `[hour, value]`. */
function treated(treatment, readings, options = {}, view = undefined) {
  const own = readings.map(([hour, value]) => at(hour, 'a', 'x', value));
  const all = [...own, ...hourly(8, 'y', (hour) => hour % 3)].sort((first, second) => first.time - second.time);
  const { frames } = windowed(all, { window: '8h', hop: '8h', treat: { x: treatment }, ...options });
  return curve(frames[0], 'a', view ?? 'x');
}

describe('a counter', () => {
  it.each([
    ['rises', [100, 102, 105, 105, 106], [null, 2, 3, 0, 1]],
    ['has a gap', [100, 102, null, null, 111, 112], [null, 2, null, null, 3, 1]],
    ['is reset', [500, 502, 505, 1, 4], [null, 2, 3, 1, 3]],
    ['is reset just before a reading', [500, 502, 505, 0, 4], [null, 2, 3, null, 4]],
    ['rolls over in decimal', [99_994, 99_998, 3, 5], [null, 4, 5, 2]],
    ['rolls over in 16 bits', [65_500, 65_530, 14, 20], [null, 30, 20, 6]],
    ['is replaced by a used one', [9000, 9002, 700, 703], [null, 2, null, 3]],
    ['drops out to zero', [9000, 9002, 0, 0, 9008, 9009], [null, 2, null, null, 2, 1]],
    ['slips back a little', [9000, 9002, 9001, 9004], [null, 2, null, 3]],
    ['is cleared each day', [3, 6, 9, 0, 0, 2], [null, 3, 3, null, 0, 2]],
  ])('that %s', (_, totals, rates) => {
    const readings = [...totals.entries()].filter(([, total]) => total !== null);
    expect(treated('counter', readings).slice(0, rates.length)).toEqual(rates);
  });

  it('keeps small rises of a total that float32 cannot hold, and gives them per hour', () => {
    const readings = [0, 0.5, 1, 1.25, 2.25].map((hour) => [hour, 3e9 + 0.5 * hour]);
    expect(treated('counter', readings).slice(0, 3)).toEqual([null, 0.5, 0.5]);
  });
});

describe('a held value', () => {
  it('counts for the time that it lasted', () => {
    const readings = [
      [0.5, 10],
      [2.25, 20],
      [2.5, 0],
      [2.75, 40],
    ];
    expect(treated('held', readings)).toEqual([10, 10, 17.5, 40, 40, 40, 40, 40]);
  });

  it('ends at its limit', () => {
    expect(
      treated(
        'held',
        [
          [0, 1],
          [5.5, 2],
        ],
        { maxHold: '150m' },
      ),
    ).toEqual([1, 1, 1, null, null, 2, 2, 2]);
  });

  it('fills bins and windows in which the whole network is quiet', () => {
    const readings = [0, 60].flatMap((hour) => ['a', 'b'].map((station) => at(hour, station, 'x', hour)));
    const { frames, bins } = windowed(readings, { treat: { x: 'held' }, maxHold: '3d' });
    expect(frames.map((frame) => curve(frame, 'a')[12])).toEqual([0, 0, 60]);
    expect(bins).toHaveLength(61);
  });

  it('is in a window that silence closes', () => {
    const readings = [0, 10, 20].flatMap((hour) => ['a', 'b'].map((station) => at(hour, station, 'x', hour)));
    const { windower } = windowed(readings, { treat: { x: 'held' } }, { finishes: false });
    const frame = [...windower.wait(1, 1, Date.now())].at(-1);
    expect(curve(frame, 'a').slice(8, 21)).toEqual([0, 0, ...Array(10).fill(10), 20]);
  });
});

it('averages an angle on the circle', () => {
  const readings = [
    [0, 350],
    [0.5, 10],
    [1, 90],
    [2, 0],
    [2.5, 180],
    [3, -90],
  ];
  expect(treated('angle', readings, {}, 'x (cos)').slice(0, 5)).toEqual([0.985, 0, 0, 0, null]);
  expect(treated('angle', readings, {}, 'x (sin)').slice(0, 5)).toEqual([0, 1, 0, -1, null]);
});

describe('units', () => {
  const run = (first, second, value) => windowed([at(0, 'a', 'x', 1, first), at(0, 'b', 'x', value, second)]);

  it.each([
    ['kWh', 'Wh', 2500, 2.5],
    ['°C', 'degF', 212, 100],
    ['°F', 'K', 273.15, 32],
    ['µg/m³', 'mg m-3', 0.04, 40],
    ['ug/m3', 'μg/m³', 7, 7],
    ['ppb', 'ppm', 0.5, 500],
    ['hPa', 'bar', 1, 1000],
    ['m/s', 'km/h', 36, 10],
    ['MW', 'mW', 3e9, 3],
    ['l/s', 'm3/h', 3.6, 1],
    ['kWh', undefined, 7, 7],
  ])('%s takes %s', (first, second, value, converted) => {
    const { frames, warnings } = run(first, second, value);
    expect(frames[0].views).toMatchObject([{ variable: 'x', unit: first }]);
    expect([curve(frames[0], 'b')[0], warnings]).toEqual([converted, []]);
  });

  it.each([
    ['µg/m³', 'ppb'],
    ['kWh', 'kW'],
  ])('%s is kept apart from %s, with a warning', (first, second) => {
    const { frames, warnings } = run(first, second, 5);
    expect(frames[0].views).toMatchObject([
      { variable: 'x', unit: first },
      { variable: `x (${second})`, unit: second },
    ]);
    expect(warnings).toEqual([expect.stringContaining(`"x" comes in "${first}" and in "${second}"`)]);
  });

  it('of a counter become those of its rate', () => {
    const readings = [at(0, 'a', 'x', 1, 'kWh'), at(1, 'a', 'x', 3000, 'Wh')];
    const [frame] = windowed(readings, { treat: { x: 'counter' } }).frames;
    expect([frame.views[0].unit, curve(frame, 'a')[1]]).toEqual(['kW', 2]);
  });
});
