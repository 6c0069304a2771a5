import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JsonTemplate } from '../../../src/readings/json/template.js';

const TEXT = '{"time":"2024-03-15T00:00:00Z", "device":{"id":"a-1"},"value":-12.5,"note":null}';
const template = JsonTemplate.of(TEXT, { names: ['time', 'device.id', 'value', 'note'], texts: [] });

it('a template accepts only valid JSON, and finds the values that JSON.parse finds', () => {
  const edit = fc.tuple(
    fc.nat(TEXT.length),
    fc.nat(2),
    fc.constantFrom(...'"\\,:{}0.e- \né', '', 'null', 'true', '"x"'),
  );
  let accepted = 0;
  const property = fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
    const text = edits.reduce(
      (edited, [at, cut, insert]) => edited.slice(0, at) + insert + edited.slice(at + cut),
      TEXT,
    );
    const bytes = Buffer.from(text);
    if (template.match(bytes, 0) !== bytes.length) return;
    accepted++;
    const { time, device, value, note } = JSON.parse(text);
    [time, device.id, value, note].forEach((expected, column) => {
      const cell = template.cells.text(column);
      if (typeof expected === 'number') expect(Number(cell)).toBe(expected);
      else expect(cell).toBe(String(expected ?? '').trim());
    });
  });
  fc.assert(property, { seed: 5, numRuns: 4000 });
  expect(accepted).toBeGreaterThan(1000);
});

it('a template refuses a record that is cut short, wherever the cut falls', () => {
  const ends = Array.from(TEXT, (_, length) => template.match(Buffer.from(TEXT.slice(0, length)), 0));
  expect(new Set(ends)).toEqual(new Set([-1]));
});
