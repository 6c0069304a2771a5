import { expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { readingsOf, toBatch } from '../../src/readings/collect.js';

const reading = { time: '2024-03-15T00:00:00.250Z', station: '007', variable: 'x', value: -999 };

it('gives back what went in, with times in one form', () => {
  const times = ['2024-03-15T01:00:00.25+01:00', new Date(reading.time), Date.parse(reading.time)];
  const batch = toBatch([...times.map((time) => ({ ...reading, time })), { ...reading, network: 'n' }]);
  expect(readingsOf(batch)).toEqual([reading, reading, reading, { ...reading, network: 'n' }]);
  expect(batch.catalog).toHaveLength(2);
});

it.each([
  { time: '03/04/2024' },
  { time: new Date(Number.NaN) },
  { time: null },
  { station: 7 },
  { variable: '' },
  { value: Number.NaN },
  { value: '1' },
])('refuses %j', (fault) => {
  const attempt = () => toBatch([reading, { ...reading, ...fault }]);
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(`Reading 2: Its ${Object.keys(fault)}`);
});
