import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { tableOf } from '../../src/connectors/table.js';
import { seededRandom } from '../../src/math/random.js';
import { membersByCluster } from '../../src/tracking/curves.js';
import { descriptionsOf } from '../../src/tracking/descriptions/descriptions.js';
import { clusterAll, DAY, frameOfCurves, HOUR } from '../support/frames.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const MONDAY = Date.UTC(2024, 2, 4);
const MEMBERS = 4;

const bump = (hour, at, width = 1.2) => Math.exp(-((((hour - at + 36) % 24) - 12) ** 2) / (2 * width ** 2));
const isWeekend = (hour) => hour % 168 >= 120;
const commuters = (hour) => (1 + 9 * bump(hour, 8) + 9 * bump(hour, 17)) * (isWeekend(hour) ? 0.25 : 1);
const shoppers = (hour) => 1 + 9 * bump(hour, 13, 3);

/** Lays a frame of curves out in time. */
function inTime(frame, { startMs = MONDAY, binMs = HOUR } = {}) {
  const grid = frame.views[0].grid.map((bin) => startMs + (bin + 0.5) * binMs);
  const window = { startMs, endMs: startMs + grid.length * binMs, hopMs: binMs, binMs };
  return { ...frame, window, views: frame.views.map((view) => ({ ...view, grid })) };
}

/** From `{ variable: [value by bin in cluster 0, in cluster 1, ...] }`. Each function is also told the member. */
function curvesOf(kinds, bins = 168) {
  const members = (kind) =>
    Array.from({ length: MEMBERS }, (_, member) => Array.from({ length: bins }, (_, bin) => kind(bin, member)));
  return frameOfCurves(Object.fromEntries(Object.entries(kinds).map(([name, all]) => [name, all.flatMap(members)])));
}

function told(frame, { scale = 'level', timezone } = {}) {
  const clusters = membersByCluster(frame.stations.map((_, j) => ({ cluster: Math.floor(j / MEMBERS) })));
  const scales = new Map(frame.views.map(({ variable }) => [variable, scale]));
  return Object.values(descriptionsOf(frame, clusters, { scales, timezone }));
}

const week = (kinds, options) => told(inTime(curvesOf(kinds)), options);

describe('a week', () => {
  it('names the peaks and the weekend, whatever the size of each station', () => {
    const sized = (kind) => (hour, member) => 10 ** member * kind(hour);
    expect(week({ count: [commuters, shoppers].map(sized) }, { scale: 'shape' })).toEqual([
      'weekday peaks at 08:00 and 17:00; 75% lower at weekends',
      'daily peak at 13:00 (high from 10:00 to 17:00); about as high at weekends',
    ]);
  });

  it.each([
    ['+10:00', 10],
    ['America/Chicago', -6],
  ])('gives hours and weekends on the clock of %s', (timezone, hoursAhead) => {
    const frame = inTime(curvesOf({ count: [commuters, shoppers] }), { startMs: MONDAY - 7 * DAY - hoursAhead * HOUR });
    expect(told(frame, { scale: 'shape', timezone })[0]).toBe(
      'weekday peaks at 08:00 and 17:00; 75% lower at weekends',
    );
  });

  it('follows the clock through a change to summer time', () => {
    // Berlin's clocks went forward at 01:00 UTC on 31 March, the second day here.
    const local = (hour) => hour + (hour < 25 ? 1 : 2);
    const curves = curvesOf({ load: [(hour) => bump(local(hour), 8, 0.5)] });
    const frame = inTime(curves, { startMs: Date.UTC(2024, 2, 30) });
    expect(told(frame, { timezone: 'Europe/Berlin' })[0]).toContain('daily peak at 08:00');
  });

  it('does not take the last hour of the window for a whole day', () => {
    const rain = (hour) => Number(hour === 167 || (hour >= 50 && hour < 60));
    const [text] = week({ rain: [rain, (hour) => rain(hour + 24)] }, { scale: 'shape', timezone: '+01:00' });
    expect(text).toMatch(/peak on 6 Mar/);
  });

  it('keeps a peak whole across midnight', () => {
    const [night] = week({ load: [(hour) => bump(hour, 0, 2), shoppers] }, { scale: 'shape' });
    expect(night).toBe('daily peak at 00:00 (high from 22:00 to 03:00)');
  });

  it('names only the variables that set a cluster apart', () => {
    const times = (factor) => (hour) => factor * shoppers(hour);
    expect(week({ co: [shoppers, shoppers], no2: [times(4), times(1)], o3: [times(3), times(5)] })).toEqual([
      expect.stringMatching(/^no2 1.6 times the network's mean\b.*; o3 25% below/),
      expect.stringMatching(/^no2 60% below the network's mean\b.*; o3 25% above/),
    ]);
  });

  it('gives an amount, not a ratio, where readings may be negative', () => {
    const [cold, mild] = week({ temperature: [(hour) => shoppers(hour) - 10, (hour) => shoppers(hour) - 2] });
    expect(cold).toBe("4 below the network's mean; daily peak at 13:00 (high from 10:00 to 17:00)");
    expect(mild).toMatch(/^4 above the network's mean/);
  });

  it('does not take a gap in wet weather for a low level', () => {
    const flood = (hour) => (hour < 48 ? 100 : 10) + bump(hour, 12);
    const [, gappy] = week({ flow: [flood, (hour) => (hour < 48 ? NaN : flood(hour))] });
    expect(gappy).not.toMatch(/below|lower than/);
  });

  it('says which variable most members lack', () => {
    const [, lacking] = week({ no2: [shoppers, shoppers], o3: [shoppers, (hour, member) => (member ? NaN : hour)] });
    expect(lacking).toBe('o3 mostly unreported');
  });

  it('finds no rhythm and no weekend in noise or in showers', () => {
    const random = seededRandom(1, 0);
    for (let trial = 0; trial < 20; trial++) {
      const showers = () => Array.from({ length: 168 }, () => (random() < 0.05 ? -Math.log(random()) : 0));
      const [east, west] = [showers(), showers()];
      const texts = week({ rain: [(hour) => east[hour], (hour) => west[hour], () => random()] }, { scale: 'shape' });
      expect(texts.join()).not.toMatch(/(daily|weekday) (peak|high)|(higher|lower|times as high) at weekends/);
    }
  });

  it('sets lookalikes against each other', () => {
    const [, heated] = week({ load: [commuters, (hour) => commuters(hour) + (hour % 24 === 3 ? 0.3 : 0)] });
    expect(heated).toMatch(/higher than cluster 0 at 03:00$/);
  });

  it('says so when nothing tells clusters apart', () => {
    expect(week({ rain: [() => 0, () => 0] })).toEqual([
      'always zero; no different from cluster 1',
      'always zero; no different from cluster 0',
    ]);
  });
});

it('names moments, not habits, in a short window', () => {
  const frame = inTime(curvesOf({ load: [(bin) => bin, (bin) => Number(bin === 10)] }, 24), { binMs: HOUR / 4 });
  expect(told(frame, { scale: 'shape' })).toEqual(['trending up', expect.stringContaining('peak at 02:30')]);
});

it("points at a curve table's columns", () => {
  const frame = curvesOf({ load: [5, 15].map((at) => (column) => Number(column === at) - 0.1) }, 20);
  expect(told(frame)).toEqual(['peak at 5', 'peak at 15']);
  const features = { ...frame, views: [{ ...frame.views[0], unordered: true }] };
  expect(told(features)[0]).toBe('high in feature 5, low in feature 15');
});

it('gives each cluster a text of its own, free of broken numbers, for any frame', () => {
  const random = seededRandom(2, 0);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const kinds = [commuters, shoppers, () => 0, () => -3, () => NaN, (bin) => bin, () => random() - 0.5];
  for (let trial = 0; trial < 200; trial++) {
    const clusters = pick([1, 2, 3, 6]);
    const variable = () => {
      const [size, missing] = [pick([1e-30, 1, 1e30]), pick([0, 0.3, 0.95])];
      const spoilt = (kind) => (bin) => (random() < missing ? NaN : size * kind(bin));
      return Array.from({ length: clusters }, () => spoilt(pick(kinds)));
    };
    const curves = curvesOf({ a: variable(), ...pick([{}, { b: variable() }]) }, pick([1, 2, 7, 50, 168]));
    const binMs = pick([0, 100, 7 * 60_000, HOUR, 5 * HOUR, DAY, 7 * DAY]);
    const options = { scale: pick(['shape', 'level']), timezone: pick([undefined, 'Asia/Kathmandu']) };
    const texts = told(binMs ? inTime(curves, { binMs }) : curves, options);
    expect(new Set(texts).size, texts.join('\n')).toBe(clusters);
    for (const text of texts) expect(text).not.toMatch(/^$|NaN|Infinity|undefined|Invalid| 0%| {2}/);
  }
});

it('reaches the window record and the table, with names kept as text', async () => {
  const curves = curvesOf({ 'no2\x1b[31m': [shoppers, (hour) => 4 * shoppers(hour)], o3: [shoppers, shoppers] });
  const [clustering] = await clusterAll([inTime(curves)], { clusters: 2, scale: 'level', method: 'kmeans' });
  const { cluster } = clustering.assignments.at(-1);
  expect(clustering.summary.descriptions[cluster]).toContain("1.6 times the network's mean");
  expect(tableOf(clustering)).toMatch(new RegExp(`cluster ${cluster} +4 +no2.* 1.6 times the network's mean`));
  expect(tableOf(clustering)).not.toContain('\x1b');
});

describeWithData("Melbourne's pedestrians", () => {
  it("are described as the members' own readings are, in every week", () => {
    const text = gunzipSync(readFileSync(dataPath('networks/melbourne/count.csv.gz'))).toString();
    const rows = text.split('\n').map((line) => line.split(','));
    const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
    const firstMonday = rows.findIndex(([time]) => time.startsWith('2014-07-07'));
    let checked = 0;
    for (let first = firstMonday; first + 168 < rows.length; first += 168) {
      const hours = rows.slice(first, first + 168);
      const offices = rows[0]
        .map((_, column) => hours.map((row) => Number.parseFloat(row[column])))
        .filter((curve, column) => column > 0 && curve.every(Number.isFinite))
        .map((curve) => ({ curve, drop: 1 - average(curve.slice(120)) / average(curve.slice(0, 120)) }))
        .sort((a, b) => b.drop - a.drop);
      const chosen = [...offices.slice(0, MEMBERS), ...offices.slice(-MEMBERS)];
      const frame = inTime(frameOfCurves({ count: chosen.map(({ curve }) => curve) }));
      const [description] = told(frame, { scale: 'shape' });
      const [, peaks, percent] = description.match(/peaks at (.*); (\d+)% lower at weekends/) ?? [];
      if (!percent) continue;
      const members = offices.slice(0, MEMBERS);
      expect(Math.abs(percent / 100 - average(members.map(({ drop }) => drop)))).toBeLessThan(0.05);
      const usual = (hour) =>
        average(members.flatMap(({ curve }) => [0, 1, 2, 3, 4].map((day) => curve[24 * day + hour] / average(curve))));
      for (const hour of peaks.match(/\d\d(?=:)/g).map(Number))
        expect(usual(hour), description).toBeGreaterThan(Math.max(usual(hour - 2), usual(hour + 2)));
      checked++;
    }
    expect(checked).toBeGreaterThanOrEqual(25);
  });
});
