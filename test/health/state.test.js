import { expect, it } from 'vitest';
import { decodeState, encodeState } from '../../dist/connectors/state/encoding.js';
import { binsOf, HOUR_MS, incidentsOf, newStage, noiseAt, recordsOf, soundReading, WINDOW } from '../support/health.js';

const stored = (stage) => decodeState(encodeState(stage.snapshot()), 'The state');

function eventful(j, hour, variable) {
  const sound = soundReading(j, j === 5 && hour > 330 ? hour - 2 : hour, variable);
  if ((j === 0 && hour < 100) || (j === 1 && hour > 260 && hour < 300) || (hour > 400 && hour < 420)) return Number.NaN;
  if (j === 2 && hour > 280 && variable === 'a') return 5;
  if (j === 4 && hour > 270 && noiseAt(hour) > 1.4) return 400;
  return j === 3 && hour > 250 && hour < 350 ? 2 * sound : sound;
}

it('gives the same records when it is saved and restored every few bins', async () => {
  const bins = binsOf(20, eventful, { variables: ['a', 'b'] });
  const unbroken = await recordsOf(bins);
  expect(new Set(unbroken.map(({ kind }) => kind)).size).toBeGreaterThanOrEqual(6);
  const records = [];
  for (let at = 0, saved; at < bins.length; at += 11) {
    const stage = newStage(saved);
    records.push(...(await recordsOf(bins.slice(at, at + 11), stage)));
    saved = stored(stage);
  }
  expect(JSON.stringify(records)).toBe(JSON.stringify(unbroken));
});

it('never changes a piece that it has handed over, and hands over few new ones for a bin', async () => {
  const [bins, stage] = [binsOf(14, eventful), newStage()];
  await recordsOf(bins.slice(0, 270), stage);
  const before = stage.snapshot();
  const bytes = encodeState(before);
  await recordsOf(bins.slice(270, 271), stage);
  expect([...stage.snapshot()].filter(([name, piece]) => before.get(name) !== piece)).toHaveLength(2);
  await recordsOf(bins.slice(271), stage);
  expect(encodeState(before).equals(bytes)).toBe(true);
});

it('decides from the past only, and takes no bin twice', async () => {
  const bins = binsOf(18, eventful);
  const [all, early] = [await recordsOf(bins), await recordsOf(bins.slice(0, 310))];
  expect(early.length).toBeGreaterThan(2);
  expect(all.slice(0, early.length)).toEqual(early);
  expect(await recordsOf(bins.flatMap((bin, at) => [bin, bins[at >> 1]]))).toEqual(all);
});

it('stays bounded while stations come and go, and retires those that went', async () => {
  const bins = binsOf(
    130,
    (j, hour) => (j < 6 || Math.floor(hour / 120) === j - 6 ? soundReading(j, hour) : Number.NaN),
    { stations: 32 },
  );
  const stage = newStage();
  const incidents = await incidentsOf(bins.slice(0, 70 * 24), stage);
  expect(incidents[0]).toMatchObject({ station: 's06', kind: 'silent', outcome: 'retired' });
  const size = encodeState(stage.snapshot()).length;
  const later = await incidentsOf(bins.slice(70 * 24), stage);
  expect(new Set(later.map(({ kind }) => kind))).toEqual(new Set(['silent']));
  expect(encodeState(stage.snapshot()).length).toBeLessThan(1.05 * size);
});

it('starts afresh after a gap of centuries, without walking through it', async () => {
  const bins = binsOf(3);
  const incidents = await incidentsOf([...bins, ...bins.map((bin) => ({ ...bin, index: bin.index + 24e5 }))]);
  expect(incidents).toMatchObject([{ kind: 'network', size: 0, outcome: 'retired' }]);
});

it('judges short bins by the hour, also across a restore within one', async () => {
  const window = { ...WINDOW, binMs: HOUR_MS / 4 };
  const hourly = binsOf(15, eventful);
  const records = [];
  let stage = newStage();
  for (const bin of hourly) {
    for (const quarter of [0, 1, 2, 3]) {
      await stage.onBin({ bin: { ...bin, index: 4 * bin.index + quarter }, window }, records);
      if (quarter === 1 && bin.index % 50 === 0) stage = newStage(stored(stage));
    }
  }
  expect(records).toEqual(await recordsOf(hourly));
});
