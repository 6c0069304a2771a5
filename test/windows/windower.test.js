import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sliceOf } from '../../src/connectors/state/reading-count.js';
import { toBatch } from '../../src/readings/collect.js';
import { isFrame } from '../../src/windows/network-bins.js';
import { DAY, framesOf, HOUR, windowerOf } from '../support/frames.js';

const T0 = Date.UTC(2024, 0, 1);
const SPEC = { windowMs: 4 * HOUR, hopMs: 2 * HOUR, binMs: HOUR, graceMs: HOUR };
const YEAR = 365 * 24;

const at = (hour, station, value = hour, more = {}) => ({
  time: T0 + hour * HOUR,
  station,
  variable: 'x',
  value,
  ...more,
});
const hours = (from, to, stations = 'abc', more = {}) =>
  Array.from({ length: to - from }, (_, i) =>
    [...stations].map((station) => at(from + i, station, from + i, more)),
  ).flat();
const spans = (frames) => frames.map(({ window }) => [window.startMs, window.endMs].map((ms) => (ms - T0) / HOUR));
const curve = ({ views: [{ Y, O }], stations }, station) =>
  Y.map((row, bin) => (O[bin][stations.indexOf(station)] ? row[stations.indexOf(station)] : null));

function live(spec = SPEC, options = {}) {
  const drops = [];
  const windower = windowerOf(spec, { onDrop: (drop) => drops.push(drop), ...options });
  return { windower, drops, push: (...readings) => [...windower.push(toBatch(readings.flat()))].filter(isFrame) };
}

function replay(readings, spec, options) {
  const { windower, drops } = live(spec, options);
  return { frames: [...framesOf([toBatch(readings)], windower)], drops };
}

describe('windows', () => {
  it('are half-open, start on the hop of the first reading, and end with the one that holds the last', () => {
    const { frames } = replay(hours(1, 7));
    expect(spans(frames)).toEqual([
      [0, 4],
      [2, 6],
      [4, 8],
    ]);
    expect(frames.map((frame) => curve(frame, 'b'))).toEqual([
      [null, 1, 2, 3],
      [2, 3, 4, 5],
      [4, 5, 6, null],
    ]);
  });

  it('hold the mean of each bin', () => {
    const { frames } = replay([at(0, 'a', 1), at(0.5, 'a', 2), at(0.5, 'a', 6), at(0, 'b', -4)]);
    expect([curve(frames[0], 'a')[0], curve(frames[0], 'b')[0]]).toEqual([3, -4]);
  });

  it('close once the clock is a grace past their end', () => {
    const { push } = live();
    expect(push(hours(0, 5))).toEqual([]);
    expect(spans(push(hours(5, 6)))).toEqual([[0, 4]]);
  });

  it('count a reading within the grace, and report a later one', () => {
    const { frames, drops } = replay([...hours(0, 4), at(2.5, 'late', 7), at(1.5, 'late', 8), ...hours(4, 6)]);
    expect(curve(frames[0], 'late')).toEqual([null, null, 7, null]);
    expect(drops).toMatchObject([{ reason: 'late', station: 'late', value: 8 }]);
  });

  it('pass over a month of silence', () => {
    const { frames, drops } = replay([...hours(0, 4), ...hours(720, 724)]);
    expect(spans(frames)).toEqual([
      [0, 4],
      [2, 6],
      [718, 722],
      [720, 724],
    ]);
    expect(drops).toEqual([]);
  });

  it('share their rows while the stations stay the same', () => {
    const [first, second] = replay(hours(0, 6)).frames;
    expect(second.views[0].Y[0]).toBe(first.views[0].Y[2]);
  });

  it('let stations and variables come and go, and forget those that went', () => {
    const { push, windower } = live();
    const frames = push(hours(0, 2, 'zab', { variable: 'old' }), hours(2, 20, 'abc'));
    const contents = frames.map(({ stations, views }) => [stations.join(''), ...views.map(({ variable }) => variable)]);
    expect(contents.slice(0, 2)).toEqual([
      ['abcz', 'old', 'x'],
      ['abc', 'x'],
    ]);
    expect(curve(frames.at(-1), 'c')).toEqual([14, 15, 16, 17]);
    expect(windower.snapshot().get('default').open.series).toHaveLength(3);
  });

  it('keep networks apart, however far their clocks differ', () => {
    const [near, far] = [hours(0, 9, 'ab', { network: 'near' }), hours(YEAR, YEAR + 9, 'ab', { network: 'far' })];
    const { frames, drops } = replay(near.flatMap((reading, i) => [far[i], reading]));
    expect(frames.filter(({ network }) => network === 'near')).toEqual(replay(near).frames);
    expect(drops).toEqual([]);
  });

  it('do not depend on batching, on order within the grace, or on a restart', () => {
    const reading = fc.record({
      hour: fc.nat(30),
      delay: fc.nat(9),
      station: fc.constantFrom(...'abcd'),
      value: fc.nat(99),
    });
    const property = (drawn, cut) => {
      const listed = (key) => drawn.toSorted((a, b) => key(a) - key(b)).map((r) => at(r.hour / 2, r.station, r.value));
      const [sorted, jumbled] = [listed(({ hour }) => hour), listed(({ hour, delay }) => hour + delay / 5)];
      const before = live();
      const frames = before.push(hours(0, 1), jumbled.slice(0, cut));
      const after = live(SPEC, { state: structuredClone(before.windower.snapshot()) });
      frames.push(...jumbled.slice(cut).flatMap((one) => after.push(one)), ...framesOf([], after.windower));
      expect(frames).toEqual(replay([...hours(0, 1), ...sorted]).frames);
    };
    fc.assert(fc.property(fc.array(reading, { minLength: 40, maxLength: 80 }), fc.nat(60), property), { seed: 1 });
  });
});

describe('a wrong clock', () => {
  const clean = hours(0, 12);
  const expected = replay(clean).frames;
  const withAt = (index, ...wrong) => clean.toSpliced(index, 0, ...wrong);

  it.each([
    ['once', withAt(10, at(YEAR, 'a')), 1],
    ['as the very first reading', withAt(0, at(YEAR, 'a')), 1],
    ['as the very last reading', withAt(36, at(YEAR, 'a')), 1],
    ['in a burst longer than a window', withAt(10, ...hours(YEAR, YEAR + 50, 'z')), 50],
    [
      'all the time',
      clean.flatMap((reading) => [reading, { ...reading, station: 'z', time: reading.time + 99 * DAY }]),
      36,
    ],
    ['and then another, much later', withAt(30, at(YEAR, 'b')).toSpliced(3, 0, at(YEAR, 'a')), 2],
  ])('changes nothing and is counted: %s', (_, readings, count) => {
    const { frames, drops } = replay(readings);
    expect(frames).toEqual(expected);
    expect(drops.map(({ reason }) => reason)).toEqual(Array(count).fill('future'));
  });

  it('makes nobody late when it is only a few hours ahead', () => {
    expect(replay(clean.flatMap((reading) => [reading, at(reading.value + 3, 'z')])).drops).toEqual([]);
  });

  it('does not stall the only other station', () => {
    const { push } = live();
    const frames = push(hours(0, 12, 'a').flatMap((reading) => [at(YEAR + reading.value, 'z'), reading]));
    expect(spans(frames)).toEqual(spans(expected).slice(0, 4));
  });
});

describe('a station on its own', () => {
  it('moves the clock of a network that has no other, also across a silence', () => {
    const { push, drops } = live();
    expect(spans(push(hours(0, 8, 'a')))).toEqual([
      [0, 4],
      [2, 6],
    ]);
    expect(spans(push(hours(720, 732, 'a'))).at(-1)).toEqual([726, 730]);
    expect(drops).toEqual([]);
  });

  it('moves the clock once the others have been silent for a window', () => {
    const { push, drops } = live();
    expect(spans(push(hours(0, 2), hours(2, 12, 'b'))).at(-1)).toEqual([6, 10]);
    expect(drops).toEqual([]);
  });
});

describe('a quiet stream', () => {
  const wait = ({ windower }, waitedMs, nowHour) =>
    [...windower.wait(waitedMs, 1000, T0 + nowHour * HOUR)].filter(isFrame);

  it('closes its last window after the idle time, but not before that window is over', () => {
    const stream = live();
    stream.push(hours(0, 4));
    expect(wait(stream, 500, 99)).toEqual([]);
    expect(wait(stream, 500, 4.5)).toEqual([]);
    expect(spans(wait(stream, 1000, 99))).toEqual([[0, 4]]);
    expect(wait(stream, 1000, 999)).toEqual([]);
  });

  it('loses nothing if it goes on after all', () => {
    const stream = live();
    stream.push(hours(0, 3));
    wait(stream, 1000, 99);
    const frames = stream.push(at(2.5, 'a', 4), hours(3, 8));
    expect([spans(frames), curve(frames[0], 'a'), stream.drops]).toEqual([[[2, 6]], [3, 3, 4, 5], []]);
  });
});

it.each([
  ['maxStations', 3, at(1, 'd')],
  ['maxVariables', 1, at(1, 'a', 0, { variable: 'y' })],
  ['maxCells', 12, at(1, 'd')],
  ['maxNetworks', 1, at(1, 'a', 0, { network: 'other' })],
])('refuses only the readings beyond %s', (limit, most, offender) => {
  const { frames, drops } = replay([...hours(0, 2), offender, ...hours(2, 6)], SPEC, { limits: { [limit]: most } });
  expect(frames).toEqual(replay(hours(0, 6)).frames);
  expect(drops).toMatchObject([{ reason: limit }]);
});

describe('closed bins', () => {
  const told = (closed) => (isFrame(closed) ? 'frame' : closed.bin.index - T0 / HOUR);
  const readings = toBatch([...hours(0, 5), ...hours(7, 8)]);

  it.each([0, 3, 24])('come once, in order, before their frame, with a grace of %i hours', (grace) => {
    const { windower } = live({ ...SPEC, graceMs: grace * HOUR });
    const closed = [...windower.push(readings), ...windower.finish()];
    expect(closed.map(told)).toEqual([0, 1, 2, 3, 'frame', 4, 'frame', 7, 'frame']);
    const ends = spans(closed).map(([, end]) => end);
    expect(ends).toEqual([4, 4, 4, 4, 4, 6, 6, 8, 8]);
  });

  it('go on from a state that was saved between any two', () => {
    const spec = { ...SPEC, graceMs: 24 * HOUR };
    for (let drawn = 1; drawn < 9; drawn++) {
      const { windower } = live(spec);
      expect([...windower.push(readings)]).toEqual([]);
      const closing = windower.finish();
      const before = Array.from({ length: drawn }, () => closing.next().value);
      const after = live(spec, { state: structuredClone(windower.snapshot()) }).windower.finish();
      expect([...before, ...after].map(told)).toEqual([0, 1, 2, 3, 'frame', 4, 'frame', 7, 'frame']);
    }
  });
});

it('takes runs of readings as it takes each by itself', () => {
  const reading = fc.record({
    step: fc.constantFrom(0, 0, 0, 0, 0, 0, 0.25, 1),
    offset: fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 0, -1, -9, 1, 40),
    station: fc.constantFrom(...'abcd'),
    more: fc.constantFrom({}, {}, { network: 'n' }, { variable: 'e', unit: 'Wh' }, { variable: 'e', unit: 'kWh' }),
    value: fc.integer({ min: 0, max: 99 }),
  });
  fc.assert(
    fc.property(fc.array(reading, { minLength: 100, maxLength: 300 }), fc.boolean(), (drawn, takesLate) => {
      let hour = 0;
      const batch = toBatch(
        drawn.map(({ step, offset, station, value, more }) => {
          hour += step;
          return at(hour + offset, station, value, more);
        }),
      );
      const outcome = (length) => {
        const { windower, drops } = live({ ...SPEC, takesLate });
        const closed = [];
        for (let i = 0; i < drawn.length; i += length) closed.push(...windower.push(sliceOf(batch, i, i + length)));
        return { closed, drops, state: windower.snapshot() };
      };
      deepStrictEqual(outcome(drawn.length), outcome(1));
    }),
    { seed: 1, numRuns: 20 },
  );
});
