// A small network of hourly readings that tests spoil, and the health stage run on it.
import { HealthStage } from '../../dist/health/stage.js';
import { gaussian, seededRandom } from '../../dist/math/random.js';

export const HOUR_MS = 3_600_000;
export const FIRST_HOUR = Date.UTC(2024, 0, 1) / HOUR_MS;
export const WINDOW = { startMs: 0, endMs: 168 * HOUR_MS, hopMs: 24 * HOUR_MS, binMs: HOUR_MS };

export const hourOf = (time) => Date.parse(time) / HOUR_MS - FIRST_HOUR;
export const noiseAt = (...keys) => gaussian(seededRandom(...keys));

/** About 100, swinging by about 25: a daily rhythm, weather that all share, and the station's own size and noise. */
export function soundReading(j, hour, variable = 'flow') {
  const weather = 12 * Math.sin(hour / 17) + 9 * Math.sin(hour / 7.3) + 5 * Math.sin(hour / 2.9);
  return (1 + j / 50) * (100 + 30 * Math.sin((hour * Math.PI) / 12) + weather) + 3 * noiseAt(j, hour, variable);
}

/** Closed bins, in which `read(j, hour, variable)` gives NaN for no reading. An hour without any has no bin. */
export function binsOf(days, read = soundReading, { stations: count = 10, variables = ['flow'] } = {}) {
  const stations = Array.from({ length: count }, (_, j) => `s${String(j).padStart(String(count - 1).length, '0')}`);
  return Array.from({ length: 24 * days }, (_, hour) => {
    const rows = variables.map((variable) => {
      const values = Float32Array.from(stations, (_, j) => read(j, hour, variable));
      return [variable, { Y: values.map((value) => value || 0), O: Uint8Array.from(values, Number.isFinite) }];
    });
    return { index: FIRST_HOUR + hour, stations, rows: new Map(rows.filter(([, { O }]) => O.includes(1))) };
  }).filter(({ rows }) => rows.size > 0);
}

export const newStage = (saved, options) => new HealthStage('city', { sensitivity: 1, ...options }, saved);

export async function recordsOf(bins, stage = newStage()) {
  const records = [];
  for (const bin of bins) await stage.onBin({ bin, window: WINDOW }, records);
  return records;
}

/** Each incident's last record, with the hours at which it was opened, began, and last had news. */
export async function incidentsOf(bins, stage) {
  const incidents = new Map();
  for (const record of await recordsOf(bins, stage)) {
    const opened = incidents.get(record.id)?.opened ?? hourOf(record.time);
    incidents.set(record.id, { ...record, opened, onset: hourOf(record.since), told: hourOf(record.time) });
  }
  return [...incidents.values()];
}

/** A reader in which `fault(hour, sound)` gives station 3's readings from `from` until `to`. */
export const spoilt =
  (fault, from, to = Infinity) =>
  (j, hour, variable) => {
    const sound = (at = hour) => soundReading(j, at, variable);
    return j === 3 && hour >= from && hour < to ? fault(hour, sound, variable) : sound();
  };
