import fc from 'fast-check';
import { expect, it } from 'vitest';
import { NumberReader } from '../../../src/readings/values/numbers.js';

const readerOf = (decimal) => new NumberReader({ isGrouped: true }, { decimal }, () => {});

it.each([
  ['-3.5', undefined, -3.5],
  ['−3,5', undefined, -3.5],
  ['3.5-', undefined, -3.5],
  ['１２.５', undefined, 12.5],
  ['+1.5E-3', undefined, 0.0015],
  ['1,234,567', undefined, 1_234_567],
  ['1.234,5', undefined, 1234.5],
  ['1\u00a0234,5', undefined, 1234.5],
  ["1'234.5", undefined, 1234.5],
  ['0,125', undefined, 0.125],
  ['1,234', 'point', 1234],
  ['1,234', 'comma', 1.234],
  ['1.234', 'comma', 1234],
  ['<0.5', undefined, 0.25],
  ['< 0,2', undefined, 0.1],
  ['>200', undefined, 200],
  ['12 ppb', undefined, 12],
  ['-3,5°C', undefined, -3.5],
  ["'-0.7", undefined, -0.7],
  ['TRUE', undefined, 1],
  ['-99', undefined, -99],
  ['-998', undefined, -998],
])('reads %s with decimal %s', (text, decimal, value) => expect(readerOf(decimal).read(text)).toBe(value));

it.each(['', 'NA', 'n/a', '#N/A', 'NaN', 'null', '-', '--', 'No data', '-999', '-9999.0'])(
  'takes %j as missing',
  (text) => {
    const reader = readerOf();
    expect([reader.read(text), reader.cause]).toEqual([Number.NaN, '']);
  },
);

it.each(['<', '0x10', 'Infinity', '1e31', '1.2.3', '3,5', '12 Main'])('names the fault in %j', (text) => {
  const reader = readerOf('point');
  expect(reader.read(text)).toBeNaN();
  expect(reader.cause).toContain(text);
});

it('reads from bytes exactly what it reads from text', () => {
  const numeral = fc.stringMatching(/^-?\d{0,12}[.,]?\d{0,12}[-.x]?$/);
  let accepted = 0;
  const property = fc.property(numeral, fc.constantFrom('point', 'comma'), (text, decimal) => {
    const value = readerOf(decimal).readAt(Buffer.from(`1${text}1`), 1, text.length + 1);
    if (Number.isNaN(value)) return;
    accepted++;
    expect(value).toBe(readerOf(decimal).read(text));
    expect(value).toBe(Number(text.replace(',', '.')));
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(500);
});
