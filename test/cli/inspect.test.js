import { expect, it } from 'vitest';
import { describeInspection } from '../../src/cli/inspection-text.js';
import { runCli, scratch } from '../support/cli.js';

const rows = Array.from({ length: 48 }, (_, hour) => {
  const time = new Date(Date.UTC(2024, 2, 15, hour)).toISOString();
  return `${time};007;${hour},5\n${time};\u001b[2J;${hour < 24 ? -1 : 'NA'}\n`;
});
const EXPORT = `Hourly means\nTime;Site ID;NO2\n${rows.join('')}soon;007;1\nlater;007;1\n`;

it('says what it understood, as JSON or for a person', async () => {
  const { code, records } = await runCli(['inspect', scratch({ 'air.csv': EXPORT })('air.csv')]);
  expect([code, records.length]).toEqual([0, 1]);
  expect(records[0]).toMatchObject({
    files: [{ format: 'csv', encoding: 'utf-8', separator: 'semicolon', headerLine: 2, problems: 2 }],
    stations: ['007', '\u001b[2J'],
    variables: [{ variable: 'NO2', stations: 2, readings: 72, min: -1, max: 47.5 }],
    first: '2024-03-15T00:00:00Z',
    last: '2024-03-16T23:00:00Z',
    interval: '1h',
    missing: 0.25,
    suggested: { window: '1d', hop: '3h', bin: '1h' },
    skipped: [{ lines: 2, origin: expect.stringMatching(/line 99$/), cause: expect.stringContaining('"soon"') }],
  });
  const text = describeInspection(records[0]);
  expect(text).toMatch(/station +Site ID\n.*2: 007, \\u001b\[2J\n.*--window 1d --hop 3h --bin 1h/s);
  expect(text).not.toContain('\u001b');
});

it('prints canonical readings, which read back as themselves', async () => {
  const first = await runCli(['inspect', '--readings', '-'], { input: EXPORT });
  expect(first.records).toHaveLength(72);
  expect(first.records[0]).toEqual({ time: '2024-03-15T00:00:00Z', station: '007', variable: 'NO2', value: 0.5 });
  expect(first.stderr).toMatch(/line 99: .*soon/);
  expect((await runCli(['inspect', '--readings', '-'], { input: first.stdout })).stdout).toBe(first.stdout);
});

it('exits with 2 when nothing is usable', async () => {
  const { code, stdout, stderr } = await runCli(['inspect', scratch({ 'a.csv': 'time,station,x\n5,a,1' })('a.csv')]);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/a.csv line 2: .*--time-unit/);
});
