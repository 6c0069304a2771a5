import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { MAX_VALUE } from '../../src/readings/batch.js';
import { decodeBytes } from '../support/input-files.js';

const VARIABLES = ['no2', 'PM2.5'];
const NAMES = { 'windows-1252': ['Zürich', 'Œuvre'], gb18030: ['万寿西宫', '东四'] };
const iso = (timeMs) => new Date(timeMs).toISOString().replace('.000Z', 'Z');
const paris = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Paris', dateStyle: 'short', timeStyle: 'medium' });

/** Ways to write a time: its column names, its cells, and the settings that it needs. */
const TIMES = [
  { names: ['time'], cells: (ms) => [iso(ms)] },
  { names: ['Timestamp'], cells: (ms) => [iso(ms + 19_800_000).replace('Z', '+05:30')] },
  ...['', '000', '000000', '000000000'].map((zeros) => ({ names: ['ts'], cells: (ms) => [`${ms / 1000}${zeros}`] })),
  { names: ['Date Time'], cells: (ms) => [iso(ms).replace(/(\d+)-(\d+)-(\d+)T(.*)Z/, '$3/$2/$1 $4')] },
  {
    names: ['DATE', 'TIME'],
    cells: (ms) =>
      iso(ms)
        .replace(/(\d+)-(\d+)-(\d+)T(.*)Z/, '$2/$3/$1 $4')
        .split(' '),
  },
  { names: ['date', 'hour'], cells: (ms) => [iso(ms - 1).slice(0, 10), `${new Date(ms - 1).getUTCHours() + 1}:00`] },
  { names: ['year', 'month', 'day', 'hour'], cells: (ms) => iso(ms).split(/\D/, 4).map(Number).map(String) },
  { names: ['local time'], cells: (ms) => [paris.format(ms)], settings: { timezone: 'Europe/Paris' } },
];

const form = fc.record({
  kind: fc.constantFrom('long', 'wide', 'long', 'wide', 'lines', 'array', 'nested', 'influx'),
  time: fc.constantFrom(...TIMES),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252', 'gb18030'),
  separator: fc.constantFrom(',', ';', '\t'),
  missing: fc.constantFrom('', 'NA', 'NaN', '-', 'No data', '-999'),
  newline: fc.constantFrom('\n', '\r\n'),
  chunkBytes: fc.constantFrom(61, 2 ** 16),
  ...Object.fromEntries(['hasMark', 'hasComma', 'isQuoted', 'hasTitle'].map((name) => [name, fc.boolean()])),
});

/** Rows of a time, a station and a value or null per variable, in any order. Days are past the 12th, so dates are clear. */
const rowsFor = (stations) => {
  const value = fc.integer({ min: -90_000, max: 900_000 }).map((hundredths) => hundredths / 100);
  const hour = fc.tuple(fc.nat(5), fc.nat(300)).map(([month, hours]) => Date.UTC(2024, month + 3, 14, hours));
  const row = fc.tuple(hour, fc.constantFrom(...stations), value, fc.option(value));
  return fc.uniqueArray(row, { minLength: 1, maxLength: 12, selector: ([timeMs, station]) => timeMs + station });
};

const cases = form.chain((chosen) =>
  fc.tuple(
    fc.constant(chosen),
    rowsFor([
      '007',
      'a "b", c;d',
      '__proto__',
      ...(NAMES[chosen.encoding] ?? Object.values(NAMES).flat()).slice(0, chosen.encoding === 'gb18030' ? 1 : 4),
    ]),
  ),
);

function tableLines(rows, { kind, time, separator, missing, hasComma, isQuoted, hasTitle }) {
  const number = (value) => (value === null ? missing : String(value).replace('.', hasComma ? ',' : '.'));
  const table =
    kind === 'wide'
      ? [
          [...time.names, 'Site ID', 'lat', ...VARIABLES],
          ...rows.map(([ms, station, ...values]) => [...time.cells(ms), station, '51', ...values.map(number)]),
        ]
      : [
          ['station', ...time.names, 'Parameter', 'Value', 'Unit'],
          ...rows.flatMap(([ms, station, ...values]) =>
            values.map((value, i) => [station, ...time.cells(ms), VARIABLES[i], number(value), 'ppb']),
          ),
        ];
  const cell = (text) =>
    isQuoted || text.includes('"') || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
  return [...(hasTitle ? ['Made on 01/02/2025', ''] : []), ...table.map((row) => row.map(cell).join(separator))];
}

function recordLines(rows, { kind, time, isQuoted }) {
  if (kind === 'influx') {
    const fields = (values) => values.flatMap((value, i) => (value === null ? [] : `${VARIABLES[i]}=${value}`));
    return rows.map(
      ([ms, station, ...values]) => `air,site=${station.replace(/[ ,]/g, '\\$&')} ${fields(values)} ${ms}000000`,
    );
  }
  const records = rows.flatMap(([ms, station, ...numbers]) => {
    const when = Object.fromEntries(time.cells(ms).map((text, i) => [time.names[i], text]));
    const values = numbers.map((value) => (isQuoted && value !== null ? String(value) : value));
    if (kind === 'nested')
      return [{ ...when, station: { id: station }, values: { no2: values[0], 'PM2.5': values[1] } }];
    return values.map((value, i) => ({ ...when, station, variable: VARIABLES[i], value }));
  });
  return kind === 'array'
    ? JSON.stringify(records, null, 1).split('\n')
    : records.map((record) => JSON.stringify(record));
}

function bytesOf([chosen, rows]) {
  const lines = ['long', 'wide'].includes(chosen.kind) ? tableLines(rows, chosen) : recordLines(rows, chosen);
  return iconv.encode(lines.join(chosen.newline), chosen.encoding, { addBOM: chosen.hasMark });
}

it('one set of readings gives the same result in every form', () => {
  const property = fc.property(cases, ([chosen, rows]) => {
    const expected = rows.flatMap(([ms, station, ...values]) =>
      values.flatMap((value, i) => (value === null ? [] : `${iso(ms)} ${station} ${VARIABLES[i]} ${value}`)),
    );
    const { lines, problems } = decodeBytes(bytesOf([chosen, rows]), chosen.time.settings, chosen);
    expect({ lines, problems }).toEqual({ lines: expected, problems: [] });
  });
  fc.assert(property, { seed: 6, numRuns: 400 });
});

it('damaged input gives valid readings, problems or a refusal, and nothing else', () => {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...'",;\n\\{}[]=: -.e9', 'e999', '""').map((text) => Buffer.from(text)),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(30), insert), { minLength: 1, maxLength: 6 });
  const property = fc.property(cases, edits, fc.boolean(), (chosen, changes, isLive) => {
    const damaged = changes.reduce((bytes, [place, cut, inserted]) => {
      const at = place % (bytes.length + 1);
      return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + (cut > 20 ? cut : cut % 2))]);
    }, bytesOf(chosen));
    try {
      const { batch } = decodeBytes(damaged, chosen[0].time.settings, { isLive, chunkBytes: chosen[0].chunkBytes });
      expect(batch.timesMs.every(Number.isInteger) && batch.values.every((value) => Math.abs(value) <= MAX_VALUE)).toBe(
        true,
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 7, numRuns: 600 });
});
