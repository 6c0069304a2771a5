import { expect, it } from 'vitest';
import { runCli, scratch } from '../support/cli.js';

const rows = Array.from({ length: 72 }, (_, hour) =>
  ['a', 'b', 'c'].flatMap((station, j) => {
    const time = new Date(Date.UTC(2024, 2, 4, hour)).toISOString();
    const total = 50 * j + 2 * hour + Math.sin(hour);
    return [
      j === 2 ? `${time},${station},energy,${1000 * total},Wh` : `${time},${station},energy,${total},kWh`,
      `${time},${station},co,${hour % 5},${j === 2 ? 'ppm' : 'µg/m³'}`,
      `${time},${station},rssi,${-60 - (hour % 7)},dBm`,
    ];
  }),
).flat();
const CSV = ['time,station,variable,value,unit', ...rows, ''].join('\n');
const WINDOWS = ['--window', '1d', '--hop', '1d', '--bin', '1h', '--backend', 'wasm'];

it('inspect shows each unit and treatment, and converted readings', async () => {
  const path = scratch({ 'a.csv': CSV })('a.csv');
  const [{ variables, notices }] = (await runCli(['inspect', path, '--treat', 'co=held'])).records;
  expect(variables.map(({ variable, unit, treatment, stations }) => [variable, unit, treatment, stations])).toEqual([
    ['energy', 'kWh', 'counter', 3],
    ['co', 'µg/m³', 'held', 2],
    ['rssi', 'dBm', 'ignore', 3],
    ['co (ppm)', 'ppm', 'held', 1],
  ]);
  expect(notices.join('\n')).toContain('--treat energy=level');
  const { records } = await runCli(['inspect', '--readings', path]);
  expect(records[6]).toEqual({ time: '2024-03-04T00:00:00Z', station: 'c', variable: 'energy', value: 100 });
});

it('a flag adds to the treatments of a pipeline file, and state is refused under other ones', async () => {
  const path = scratch({ 'p.yaml': 'treat: { co: ignore }\n' });
  const run = (...flags) =>
    runCli(['run', path('p.yaml'), '-', ...WINDOWS, '--state', path('state'), ...flags], { input: CSV });
  const { records } = await run('--treat', 'rssi=level');
  expect(Object.keys(records.find(({ type }) => type === 'window').viewWeights)).toEqual(['energy', 'rssi']);
  expect(await run()).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--treat rssi was level and is now not set'),
  });
  expect(await run('--treat', 'rssi')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('VARIABLE=level|counter'),
  });
});
