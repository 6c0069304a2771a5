import { from, lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { detectIncidents, toBatch } from '../../dist/index.js';
import { FIRST_HOUR, HOUR_MS, hourOf, soundReading } from '../support/health.js';

const HOURS = 20 * 24;

/** The incident records of ten stations, where s3's reading of an hour is sent at the hour `sentAt(hour)`, if ever. */
function recordsWhen(sentAt) {
  const batches = Array.from({ length: HOURS }, () => []);
  for (let hour = 0; hour < HOURS; hour++) {
    for (let j = 0; j < 10; j++) {
      const reading = { time: (FIRST_HOUR + hour) * HOUR_MS, station: `s${j}`, variable: 'flow' };
      batches[j === 3 ? sentAt(hour) : hour]?.push({ ...reading, value: soundReading(j, hour) });
    }
  }
  const incidents = detectIncidents({ window: '7d', hop: '1d', bin: '1h', idle: '0s' });
  return lastValueFrom(from(batches.map((readings) => toBatch(readings))).pipe(incidents, toArray()));
}

const nextDay = (hour) => 24 * Math.floor(hour / 24 + 1);
/** Each day's upload is in time for its last bin during the first nine days, and a little too late after them. */
const slipping = (hour) => nextDay(hour) + (hour < 9 * 24 ? 0 : 4);

it.each([
  ['every six hours', (hour) => 6 * Math.floor(hour / 6) + 5],
  ['once a day', nextDay],
  ['once a day, ever later', slipping],
  ['five hours behind', (hour) => hour + 5],
])('does not call a station silent that uploads %s', async (_, sentAt) => {
  expect(await recordsWhen(sentAt)).toEqual([]);
});

it('dates the silence of such a station from its last late reading', async () => {
  const records = await recordsWhen((hour) => (hour < 13 * 24 ? slipping(hour) : Infinity));
  expect(records.map(({ kind, since }) => [kind, hourOf(since)])).toEqual([['silent', 13 * 24]]);
});

it('closes the silence of a station that turns out to have fallen behind', async () => {
  const records = await recordsWhen((hour) => (hour < 10 * 24 ? hour : hour + 5));
  expect(records.map(({ kind, event }) => `${kind} ${event}`)).toEqual(['silent opened', 'silent closed']);
});
