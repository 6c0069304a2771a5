import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rowsOf, separatorOf } from '../../../src/readings/formats/split.js';

it('splits rows as csv-parse does', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1,;"\n é站\u000b-'), maxLength: 12 });
  const cell = fc
    .tuple(text, fc.boolean())
    .map(([content, isQuoted]) =>
      isQuoted || /[,"\n]/.test(content) ? `"${content.replaceAll('"', '""')}"` : content,
    );
  const table = fc.array(fc.array(cell, { minLength: 1, maxLength: 5 }), { maxLength: 6 });
  const property = fc.property(table, fc.constantFrom('\n', '\r\n'), (rows, newline) => {
    const csv = rows.map((row) => row.join() + newline).join('');
    const expected = parse(csv, { relax_column_count: true, record_delimiter: newline })
      .map((row) => row.map((content) => content.trim()))
      .filter((row) => row.some(Boolean));
    expect([...rowsOf(Buffer.from(csv), 'comma')].map((row) => row.texts)).toEqual(expected);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

it.each([
  ['a;b\n1,5;2,5\n1,5;2,5\n', 'semicolon'],
  ['a (x, y);b\n1,5;2\n', 'semicolon'],
  ['From; a network\na,b\n"x;y",1\nz,2\n', 'comma'],
  ['a\tb\n1,5\t2\n', 'tab'],
  ['Site name,Mean value\nMill Lane,1\n', 'comma'],
  ['a  b\n1 2\n', 'space'],
])('finds the separator of %j', (text, separator) => expect(separatorOf(Buffer.from(text))).toBe(separator));
