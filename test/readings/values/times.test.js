import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { epochTimeAt, isoTimeAt } from '../../../src/readings/values/time-bytes.js';
import { TimeReader } from '../../../src/readings/values/times.js';
import { decodeBytes } from '../../support/input-files.js';

const read = (text, settings = {}) => new TimeReader(settings, { dateOrder: settings.dateOrder }).read(text);

describe('TimeReader', () => {
  it.each([
    '2024-03-15T13:30:00Z',
    '2024-03-15 13:30',
    '2024-03-15T19:00:00+05:30',
    '2024-03-15T10:00:00.000-0330',
    '2024-03-15 14:30:00+01',
    '2024-03-15T14:30:00+01:00[Europe/Paris]',
    '2024-03-15 14:30:00 CET',
    '2024/3/15 1:30 PM',
    '2024年3月15日 13时30分',
    '20240315T133000Z',
    '202403151330',
    '20240315133000',
    '2024-075 13:30',
    '15/03/2024 13:30',
    '3/15/24 1:30:00 p.m.',
    '15.03.2024, 13:30',
    '15-Mar-2024 13:30',
    'March 15, 2024 1:30 PM',
    'Fri, 15 Mar 2024 13:30:00 GMT',
    'Fri Mar 15 2024 14:30:00 GMT+0100 (Central European Standard Time)',
    '2024-03-15 13:30 - 2024-03-15 14:30',
    '1710509400',
    '1710509400.0',
    '1.7105094e9',
    '1710509400000',
    '1710509400000000',
    '1710509400000999999',
  ])('reads %s', (text) => expect(read(text)).toBe(Date.UTC(2024, 2, 15, 13, 30)));

  it.each([
    ['2023-12-31 24:00:00', {}, '2024-01-01T00:00Z'],
    ['2024-03-15 12:00 AM', {}, '2024-03-15T00:00Z'],
    ['03.04.2024', {}, '2024-04-03T00:00Z'],
    ['03/04/2024', { dateOrder: 'mdy' }, '2024-03-04T00:00Z'],
    ['03/04/24', { dateOrder: 'ymd' }, '2003-04-24T00:00Z'],
    ['2024-07-01 12:00', { timezone: 'Europe/Paris' }, '2024-07-01T10:00Z'],
    ['2024-01-01 12:00', { timezone: 'Australia/Lord_Howe' }, '2024-01-01T01:00Z'],
    ['2024-07-01 12:00', { timezone: '+08:00' }, '2024-07-01T04:00Z'],
    ['2024-07-01 12:00 CST', { timezone: 'Asia/Shanghai' }, '2024-07-01T04:00Z'],
    ['2024-07-01T12:00Z', { timezone: 'Europe/Paris' }, '2024-07-01T12:00Z'],
    ['1500', { timeUnit: 'ms' }, '1970-01-01T00:00:01.5Z'],
    ['45292.25', { timeUnit: 'excel' }, '2024-01-01T06:00Z'],
    ['2024013123', { timeUnit: 'digits' }, '2024-01-31T23:00Z'],
  ])('reads %s with %j', (text, settings, expected) => expect(read(text, settings)).toBe(Date.parse(expected)));

  it.each([
    ['2023-02-29', {}, /not a day of the calendar/],
    ['2024-03-15 24:01', {}, /not a time/],
    ['2024-03-15 13:30 PM', {}, /not a time/],
    ['15/03/2024', { dateOrder: 'mdy' }, /--date-order/],
    ['17', {}, /--time-unit/],
    ['1.71051E+12', {}, /rounded by a spreadsheet/],
    ['1710509400000', { timeUnit: 's' }, /out of range/],
    ['2024-07-01 12:00 CST', {}, /--timezone/],
    ['2024-03-31 02:30', { timezone: 'Europe/Paris' }, /skipped/],
  ])('refuses %s with %j', (text, settings, cause) => {
    const reader = new TimeReader(settings, { dateOrder: settings.dateOrder });
    expect(reader.read(text)).toBeNaN();
    expect(reader.cause).toMatch(cause);
  });
});

describe('times read from bytes', () => {
  const written = fc
    .date({ min: new Date('2002-01-01'), max: new Date('2200-01-01'), noInvalidDate: true })
    .chain((date) => {
      const iso = date.toISOString();
      const epoch = String(date.getTime());
      return fc.constantFrom(
        iso,
        iso.slice(0, 16),
        `${iso.slice(0, 19)}-03:30`,
        `${iso.slice(0, 23)}987`,
        epoch,
        epoch.slice(0, 10),
        `${epoch}999999`,
      );
    });
  const fromBytes = (text) => {
    const bytes = Buffer.from(`9${text}9`);
    const timeMs = isoTimeAt(bytes, 1, bytes.length - 1, 0);
    return Number.isNaN(timeMs) ? epochTimeAt(bytes, 1, bytes.length - 1) : timeMs;
  };

  it('cover the common forms', () => {
    fc.assert(
      fc.property(written, (text) => void expect(fromBytes(text) - read(text)).toBe(0)),
      { seed: 1, numRuns: 500 },
    );
  });

  it('agree with the general reader on whatever they accept', () => {
    const damage = fc.constantFrom(...'0369:-+.TZ x');
    const property = fc.property(written, fc.nat(), damage, (text, place, character) => {
      const at = place % text.length;
      const damaged = text.slice(0, at) + character + text.slice(at + 1);
      expect([Number.NaN, read(damaged)]).toContainEqual(fromBytes(damaged));
    });
    fc.assert(property, { seed: 2, numRuns: 3000 });
  });
});

describe.each([
  ['spring', Date.UTC(2024, 2, 30, 22)],
  ['autumn', Date.UTC(2024, 9, 26, 22)],
])('local time across the change in %s', (_, startMs) => {
  const local = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Paris', dateStyle: 'short', timeStyle: 'short' });
  const rowsEvery = (minutes) =>
    Array.from({ length: 360 / minutes }, (_, step) => startMs + step * minutes * 60_000).flatMap((timeMs) =>
      ['a', 'b'].map((station) => ({ station, timeMs, text: local.format(timeMs) })),
    );

  it.each([
    ['by time', (rows) => rows],
    ['newest first', (rows) => rows.toReversed()],
    ['by station', (rows) => rows.toSorted((a, b) => a.station.localeCompare(b.station))],
    ['by the local text', (rows) => rows.toSorted((a, b) => a.text.localeCompare(b.text))],
  ])('is right in rows ordered %s', (_, order) => {
    for (const rows of [60, 15].map(rowsEvery).map(order)) {
      // Each value is the instant that its row stands for.
      const text = `time,station,x\n${rows.map((row) => [row.text, row.station, row.timeMs]).join('\n')}`;
      const { batch } = decodeBytes(text, { timezone: 'Europe/Paris' });
      expect([...batch.timesMs]).toEqual(rows.map((row) => row.timeMs));
    }
  });
});
