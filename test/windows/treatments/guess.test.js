import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inspectFiles } from '../../../src/connectors/files/inspection.js';
import { seededRandom } from '../../../src/math/random.js';
import { dataPath, describeWithData } from '../../support/shared-data.js';
import { at, curve, hourly, range, windowed } from './harness.js';

const WEEK = { window: '7d', hop: '1d' };
const random = seededRandom('guesses');
const noise = (hour) => 5 + 3 * Math.sin(hour / 3.82) + random();
const total = (step = noise, start = 1000) => {
  const totals = [];
  return (hour, j) => {
    totals[j] = (totals[j] ?? start * (j + 1)) + step(hour);
    return totals[j];
  };
};
const today = (hour) => (hour % 24) ** 1.5 + (hour % 24) * 0.1 * random();
const north = () => (340 + 40 * random()) % 360;

function outcome(readings, options) {
  const { windower, ...seen } = windowed(readings, { ...WEEK, ...options });
  return { ...seen, of: (variable) => windower.treatmentOf({ network: 'default', variable }) };
}

it.each([
  ['energy_kwh', total(), 'counter'],
  ['Zählerstand', total(), 'counter'],
  ['yield_today_kWh', today, 'counter'],
  ['value', total(), 'counter'],
  ['rain_total', total((hour) => (hour > 60 && random() < 0.2 ? 0.2 : 0)), 'counter'],
  ['energy_kwh', noise, 'level'],
  ['total_count', (hour) => (hour % 24 < 8 ? 0 : Math.round(noise(hour))), 'level'],
  ['rain', () => (random() < 0.05 ? random() : 0), 'level'],
  ['x', (hour) => hour, 'level'],
  ['water_level', total(), 'level'],
  ['wind_direction', north, 'angle'],
  ['WindDir (deg)', north, 'angle'],
  ['wind.deg', north, 'angle'],
  ['direction', (hour) => 1 + (hour % 2), 'level'],
  ['WD', (hour) => 400 * noise(hour), 'level'],
  ['wind_dir_std', north, 'level'],
  ['bearing_temperature', (hour) => 20 * noise(hour), 'level'],
  ['occupied', (hour) => Number(hour % 24 > 8), 'level'],
])('takes %s %# for its kind', (variable, valueAt, treatment) => {
  const { of, notices } = outcome(hourly(8 * 24, variable, valueAt));
  expect(of(variable)).toBe(treatment);
  expect(notices).toEqual(treatment === 'level' ? [] : [expect.stringMatching(/--treat '?.*=level/)]);
});

it('holds a switch that reports its changes, so that a bin is its share of time', () => {
  const turns = range(16).flatMap((i) =>
    ['a', 'b'].map((station) => at(12 * i + (i % 2) / 4, station, 'door', 1 - (i % 2))),
  );
  const { of, frames } = outcome(turns);
  expect(of('door')).toBe('held');
  expect(curve(frames[0], 'a').slice(11, 14)).toEqual([1, 0.25, 0]);
});

describe('housekeeping', () => {
  const network = (...names) => names.flatMap((name) => hourly(48, name, noise)).sort((a, b) => a.time - b.time);
  const viewsOf = (names, options) =>
    outcome(network(...names), options).frames[0].views.map(({ variable }) => variable);

  it('is left out of frames and bins', () => {
    const names = ['BatV', 'battery_level', 'uptime_s', 'wifi.rssi', 'LoRa SNR (dB)', 'linkquality', 'free_heap'];
    const { frames, bins } = outcome(network('load', ...names));
    expect(frames[0].views).toHaveLength(1);
    expect(new Set(bins.flatMap(({ bin }) => [...bin.rows.keys()]))).toEqual(new Set(['load']));
  });

  it('stays where it is asked for, is all there is, or is the subject', () => {
    expect(viewsOf(['load', 'rssi'], { treat: ['RSSI=level'] })).toEqual(['load', 'rssi']);
    expect(viewsOf(['load', 'rssi'], { variables: ['load', 'rssi'] })).toEqual(['load', 'rssi']);
    expect(viewsOf(['battery', 'rssi'])).toEqual(['battery', 'rssi']);
    expect(viewsOf(['battery_current', 'battery_voltage'])).toHaveLength(2);
    expect(viewsOf(['load', 'temp'], { treat: { temp: 'ignore' } })).toEqual(['load']);
  });
});

describe('a doubt names the flag', () => {
  const changes = range(24).flatMap((i) =>
    ['a', 'b', 'c'].map((station, j) => at(8 * i + j + (i % 2), station, 'set point', 16 + 5 * (i % 2))),
  );
  const someTotals = total();

  it.each([
    [changes, `--treat 'set point=held'`],
    [hourly(192, 'x', north), '--treat x=angle'],
    [hourly(192, 'x', (hour, j) => (j === 0 ? someTotals(hour, j) : noise(hour))), '--treat x=counter'],
  ])('%#', (readings, flag) => expect(outcome(readings).warnings).toEqual([expect.stringContaining(flag)]));

  it('and a name in --treat that is no variable is pointed out', () => {
    expect(outcome(hourly(9, 'x', noise), { treat: { y: 'held' } }).warnings).toEqual([expect.stringContaining('"y"')]);
  });
});

it('gives out every bin once and in order, and none with a total in it', () => {
  const { bins } = outcome(hourly(100, 'energy', total()));
  expect(bins.map(({ bin }) => bin.index)).toEqual(range(100).slice(1));
  expect(Math.max(...bins.flatMap(({ bin }) => [...bin.rows.get('energy').Y]))).toBeLessThan(10);
});

it('keeps a guess when the readings change their ways, and after a restart', () => {
  const rising = total();
  const readings = hourly(120, 'energy', (hour, j) => (hour < 48 ? rising(hour, j) : noise(hour)));
  const { frames, notices } = windowed(readings, {}, { restartEvery: 50 });
  expect(frames.map(({ views }) => views[0].treatment)).toEqual(Array(5).fill('counter'));
  expect(notices).toHaveLength(1);
});

it('treats the variables of state without treatments as levels, and guesses only new ones', () => {
  const readings = ['energy', 'rssi', 'gas_total']
    .flatMap((name) => hourly(96, name, total()))
    .sort((a, b) => a.time - b.time);
  const isEarly = ({ time, variable }) => time < 30 * 3_600_000 && variable !== 'gas_total';
  const asLevels = { treat: { energy: 'level', rssi: 'level' } };
  const saved = windowed(readings.filter(isEarly), asLevels, { finishes: false }).windower.snapshot();
  const state = new Map([...saved].map(([name, { treater, progress, ...rest }]) => [name, rest]));
  const rest = readings.filter(({ time }) => time >= 30 * 3_600_000);
  const { frames } = windowed(rest, {}, { state, restartEvery: 100 });
  expect(frames.at(-1).views.map(({ variable, treatment }) => [variable, treatment])).toEqual([
    ['energy', undefined],
    ['gas_total', 'counter'],
    ['rssi', undefined],
  ]);
});

describeWithData('real networks', () => {
  it.each(['auckland2020', 'beijing2018', 'eia930', 'logan', 'madrid', 'melbourne', 'nzgen', 'solar'])(
    '%s has only levels, and raises no doubt',
    async (name) => {
      const files = readdirSync(dataPath('networks', name)).filter((file) => file.endsWith('.gz'));
      const { variables, notices } = await inspectFiles(
        files.map((file) => dataPath('networks', name, file)),
        {},
      );
      expect(variables.map(({ treatment }) => treatment)).toEqual(files.map(() => 'level'));
      expect(notices.filter((notice) => notice.includes('--treat'))).toEqual([]);
    },
  );
});
