import { expect, it } from 'vitest';
import { BatchBuilder } from '../../src/readings/builder.js';
import { Cells } from '../../src/readings/cells.js';
import { MessageDecoder } from '../../src/readings/messages.js';
import { RowDecoder } from '../../src/readings/rows.js';
import { completeSettings } from '../../src/readings/settings.js';
import { linesOf } from '../support/input-files.js';

const T = '2024-03-15T00:00:00Z';
const reading = (station, value = 1) => ({ time: T, station, variable: 'x', value });
const bytesOf = (message) => new TextEncoder().encode(typeof message === 'string' ? message : JSON.stringify(message));

it('decodes a reading, an array, NDJSON and line protocol from one topic', () => {
  const decoder = new MessageDecoder({});
  const ndjson = `${JSON.stringify(reading('e'))}\n${JSON.stringify(reading('f'))}\n`;
  const messages = [
    reading('a'),
    reading('b', '2'),
    [reading('c'), reading('d')],
    ndjson,
    'air,host=h,site=g x=3i 1710460800000000000\n',
  ];
  expect(messages.flatMap((message) => decoder.decode(bytesOf(message)))).toEqual([]);
  expect(decoder.pending).toBe(7);
  expect(linesOf(decoder.take())).toEqual(
    ['a x 1', 'b x 2', 'c x 1', 'd x 1', 'e x 1', 'f x 1', 'g x 3'].map((rest) => `${T} ${rest}`),
  );
  expect(decoder.pending).toBe(0);
});

it.each([
  ['', /empty/],
  ['hello', /not line protocol/],
  ['{"time":', /not valid JSON/],
  [{ time: T, variable: 'x', value: 1 }, /station is missing/],
  [{ ...reading('a'), time: '03/04/2024' }, /--date-order/],
  [reading('a'.repeat(500)), /--max-line-bytes/],
])('names the cause in %j, and goes on', (message, cause) => {
  const decoder = new MessageDecoder({ maxLineBytes: 400 });
  expect(decoder.decode(bytesOf(message))).toEqual([expect.stringMatching(cause)]);
  expect(decoder.decode(bytesOf(reading('b')))).toEqual([]);
  expect(linesOf(decoder.take())).toEqual([`${T} b x 1`]);
});

it('refuses only the bad readings of an array', () => {
  const decoder = new MessageDecoder({});
  expect(decoder.decode(bytesOf([reading('a'), 7, reading('b', 'high'), reading('c')]))).toHaveLength(2);
  expect(decoder.pending).toBe(2);
});

it('starts a new catalog when stations keep changing, and leaves earlier batches as they were', () => {
  const builder = new BatchBuilder(10);
  const source = { settings: completeSettings({}), builder, conventions: {}, understanding: {}, notice() {} };
  const row = (station) => [T, station, 'x', '1'];
  const rows = new RowDecoder({ names: Object.keys(reading()), rows: [row('a')], titles: [], isRecord: true }, source);
  const batches = Array.from({ length: 100 }, (_, i) => {
    for (const station of ['steady', `s${i}`]) rows.decode(new Cells().load(row(station)));
    return builder.take();
  });
  expect(Math.max(...batches.map(({ catalog }) => catalog.length))).toBe(11);
  expect(batches.map(linesOf)).toEqual(batches.map((_, i) => [`${T} steady x 1`, `${T} s${i} x 1`]));
});
