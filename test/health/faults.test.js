import { describe, expect, it } from 'vitest';
import { binsOf, hourOf, incidentsOf, newStage, noiseAt, soundReading, spoilt } from '../support/health.js';

const ONSET = 14 * 24 + 9;
const END = ONSET + 6 * 24;
const near = (value, share) => expect.toSatisfy((size) => Math.abs(size - value) <= share * Math.abs(value));
const between = (low, high) => expect.toSatisfy((value) => value >= low && value <= high);

describe('one fault is one incident, at its station alone, which closes when the fault ends', () => {
  it.each([
    ['silent', 'no readings', () => Number.NaN, null, 4],
    ['stuck', 'one value', () => 101.5, 101.5, 4],
    ['stuck', 'zero', () => 0, 0, 2],
    ['gain', 'another unit', (_, sound) => 1000 * sound(), near(1000, 0.05), 2],
    ['gain', 'a thousandth', (_, sound) => sound() / 1000, near(0.001, 0.05), 2],
    ['gain', 'a third more', (_, sound) => 1.3 * sound(), near(1.3, 0.03), 12],
    ['offset', 'a constant less', (_, sound) => sound() - 25, near(-25, 0.1), 12],
    ['drift', 'a ramp', (hour, sound) => sound() + (hour - ONSET) / 4, near(6, 0.15), 60],
    ['clock', 'an hour late', (hour, sound) => sound(hour - 1), 3600, 36],
    ['clock', 'three hours early', (hour, sound) => sound(hour + 3), -10_800, 24],
    ['noise', 'noise', (hour, sound) => sound() + 20 * noiseAt(hour), between(3, 10), 24],
    ['spikes', 'spikes', (hour, sound) => sound() + ((hour - ONSET) % 13 === 0 ? 200 : 0), null, 36],
    ['pattern', 'a rhythm of its own', (hour, sound) => sound() + 30 * Math.sin(hour / 5.1), null, 24],
  ])('%s: %s', async (kind, _, fault, size, delay) => {
    expect(await incidentsOf(binsOf(27, spoilt(fault, ONSET, END)))).toMatchObject([
      {
        station: 's3',
        variable: 'flow',
        kind,
        size,
        event: 'closed',
        outcome: 'recovered',
        opened: between(ONSET + 1, ONSET + delay),
        onset: between(ONSET - delay / 2, ONSET + delay / 2),
        until: expect.toSatisfy((time) => Math.abs(hourOf(time) - END) <= 13),
        told: between(END, END + (kind === 'spikes' ? 144 : 72)),
      },
    ]);
  });
});

it('finds nothing in a sound network, however small, gappy or unequal its stations', async () => {
  const read = (j, hour) => (noiseAt('gap', j, hour) > 0.6 ? Number.NaN : 10 ** (j % 4) * soundReading(j, hour));
  for (const stations of [1, 5, 30]) expect(await incidentsOf(binsOf(30, read, { stations }))).toEqual([]);
});

it('blames one station of five, and two of ten', async () => {
  const doubled = spoilt((_, sound) => 2 * sound(), ONSET);
  expect(await incidentsOf(binsOf(20, doubled, { stations: 5 }))).toMatchObject([{ station: 's3', kind: 'gain' }]);
  const both = (j, hour) => (j === 4 && hour >= ONSET ? 1000 * soundReading(j, hour) : doubled(j, hour));
  expect((await incidentsOf(binsOf(20, both))).map(({ station }) => station).sort()).toEqual(['s3', 's4']);
});

it('finds peers in a network too large to try every pair', async () => {
  const incidents = await incidentsOf(
    binsOf(
      18,
      spoilt((_, sound) => 1.3 * sound(), ONSET),
      { stations: 520 },
    ),
  );
  expect(incidents).toMatchObject([{ station: 's003', kind: 'gain', size: near(1.3, 0.05) }]);
});

it('accepts a new level after two weeks, and then judges the station by it', async () => {
  const again = ONSET + 26 * 24;
  const incidents = await incidentsOf(
    binsOf(
      43,
      spoilt((hour, sound) => (hour < again ? 2 : 1) * sound(), ONSET),
    ),
  );
  expect(incidents).toMatchObject([
    { kind: 'gain', outcome: 'accepted', message: expect.stringContaining('After 14 days'), told: ONSET + 2 + 336 },
    { kind: 'gain', size: near(0.5, 0.05), onset: again },
  ]);
});

it('gives a fault of all variables one incident without a variable, and unlike faults one each', async () => {
  const run = (fault) => incidentsOf(binsOf(17, spoilt(fault, ONSET), { variables: ['a', 'b'] }));
  expect(await run(() => Number.NaN)).toMatchObject([{ kind: 'silent', variable: null, variables: ['a', 'b'] }]);
  expect(await run((hour, sound) => sound(hour - 2))).toMatchObject([{ kind: 'clock', variable: null }]);
  expect(await run((_, sound, variable) => (variable === 'a' ? 3 * sound() : Number.NaN))).toMatchObject([
    { kind: 'gain', variable: 'a' },
    { kind: 'silent', variable: 'b' },
  ]);
});

it.each([
  ['noise', (hour, sound) => sound() + 12 * noiseAt(hour)],
  ['spikes', (hour, sound) => sound() + (noiseAt(hour) > 1.5 ? 200 : 0)],
])('keeps %s that lasts for 13 days in one incident', async (kind, fault) => {
  const incidents = await incidentsOf(binsOf(27, spoilt(fault, ONSET)));
  expect(incidents.map(({ kind, outcome }) => [kind, outcome])).toEqual([[kind, undefined]]);
});

it('keeps a wrong clock in one incident through weekends in which nothing shows it', async () => {
  const office = (j, hour) => (hour % 168 < 120 ? soundReading(j, hour) : 40 + 2 * noiseAt(j, hour));
  const incidents = await incidentsOf(binsOf(34, (j, hour) => office(j, j === 3 && hour > 21 * 24 ? hour - 2 : hour)));
  expect(incidents.map(({ kind, outcome }) => [kind, outcome])).toEqual([['clock', undefined]]);
});

it('takes a fall that is spread over ten days for one event of the network', async () => {
  const falling = (j, hour) => soundReading(j, hour) * Math.max(0.1, Math.min(1, 1 - (hour - 500) / 267));
  expect(await incidentsOf(binsOf(33, falling))).toMatchObject([{ kind: 'network' }]);
});

it('finds an absurd reading while the whole network is astray', async () => {
  const read = (j, hour) => (j === 3 && hour === ONSET + 60 ? 1e5 : (hour < ONSET ? 1 : 0.1) * soundReading(j, hour));
  expect(await incidentsOf(binsOf(18, read))).toMatchObject([{ kind: 'network' }, { station: 's3', kind: 'spikes' }]);
});

it('passes over one wild reading, unless it is absurd', async () => {
  const once = (value) =>
    incidentsOf(
      binsOf(
        18,
        spoilt(() => value, ONSET, ONSET + 1),
      ),
    );
  expect(await once(300)).toEqual([]);
  expect(await once(1e5)).toMatchObject([{ kind: 'spikes', onset: ONSET, outcome: 'recovered' }]);
});

it('takes no shower for a fault, but finds a gauge that stays dry in the rain', async () => {
  const rain = (j, hour) => {
    const shower = noiseAt('shower', j % 2, hour >> 2) - 1.1;
    return shower > 0 ? Math.round(25 * shower ** 2 * Math.exp(noiseAt(j, hour) / 3)) / 5 : 0;
  };
  expect(await incidentsOf(binsOf(30, rain))).toEqual([]);
  const blocked = await incidentsOf(binsOf(40, (j, hour) => (j === 3 && hour > 500 ? 0 : rain(j, hour))));
  expect(blocked).toMatchObject([{ station: 's3', kind: 'stuck', size: 0 }]);
});

it('finds a slighter fault at a higher sensitivity', async () => {
  const bins = binsOf(
    20,
    spoilt((_, sound) => sound() + 3, ONSET),
  );
  expect(await incidentsOf(bins)).toEqual([]);
  expect(await incidentsOf(bins, newStage(undefined, { sensitivity: 2 }))).toMatchObject([{ station: 's3' }]);
});

describe('what is usual for a station is no fault', () => {
  it.each([
    ['a gap every night', (hour, sound) => (hour % 24 >= 14 ? Number.NaN : sound())],
    ['one upload a day', (hour, sound) => (hour % 24 === 5 ? sound() : Number.NaN)],
    ['rest every night', (hour, sound) => (hour % 24 >= 14 ? 0 : sound())],
    ['coarse steps', (_, sound) => 50 * Math.round(sound() / 50)],
    ['one value for ever', () => 7],
  ])('%s', async (_, habit) => {
    expect(await incidentsOf(binsOf(25, spoilt(habit, 0)))).toEqual([]);
  });

  it('a gap every weekend, once one has been seen', async () => {
    const incidents = await incidentsOf(
      binsOf(
        36,
        spoilt((hour, sound) => (hour % 168 >= 120 ? Number.NaN : sound()), 0),
      ),
    );
    expect(incidents).toMatchObject([{ kind: 'silent', onset: 120 }]);
  });

  it('but rest at noon is, and so is a gap of days after nightly ones', async () => {
    const atNight = (value) => (j, hour) =>
      hour % 24 >= 14 || (j === 3 && hour >= 340) ? value : soundReading(j, hour);
    expect(await incidentsOf(binsOf(18, atNight(0)))).toMatchObject([{ station: 's3', kind: 'stuck', opened: 342 }]);
    expect(await incidentsOf(binsOf(18, atNight(Number.NaN)))).toMatchObject([{ station: 's3', kind: 'silent' }]);
  });
});

describe('an event of the whole network is one incident', () => {
  const during = (read) => (j, hour) => (hour >= ONSET && hour < END ? read(j, hour) : soundReading(j, hour));
  it.each([
    ['all fall', (j, hour) => 0.1 * soundReading(j, hour), near(0.1, 0.25)],
    ['all change their unit', (j, hour) => 1000 * soundReading(j, hour), near(1000, 0.25)],
    ['a feed repeats its last values', (j) => soundReading(j, ONSET), null],
    ['all fall silent', () => Number.NaN, 0],
    ['most fall silent', (j, hour) => (j < 8 ? Number.NaN : soundReading(j, hour)), 0],
  ])('%s', async (_, read, size) => {
    expect(await incidentsOf(binsOf(26, during(read)))).toMatchObject([
      { kind: 'network', station: null, size, onset: between(ONSET - 12, ONSET), outcome: 'recovered' },
    ]);
  });
});
