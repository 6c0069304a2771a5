// Real networks as tables of hourly means, faults to put into them, and the scores of a detector's incidents.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { Health } from '../../../../dist/health/health.js';
import { gaussian, sampleIndices, seededRandom } from '../../../../dist/math/random.js';
import { loadNetwork } from './networks.js';
import { dataPath } from './sets.js';

export const HOUR_MS = 3_600_000;
const WINDOW = { startMs: 0, endMs: 168 * HOUR_MS, hopMs: 24 * HOUR_MS, binMs: HOUR_MS };

/** Hours: a trial's length, the onset of its faults, and the start of the time in which alarms are counted. */
export const [LENGTH, ONSET, WARM] = [42 * 24, 28 * 24 + 9, 14 * 24];

/** `{ firstHour, hours, stations, series }`, where `series` has, by variable, each station's hours, with NaN for none. */
export async function loadTable(name) {
  const { frames } = await loadNetwork(name);
  const stations = [...new Set(frames.flatMap((frame) => frame.stations))].sort();
  const firstHour = frames[0].window.startMs / HOUR_MS;
  const hours = frames.at(-1).window.endMs / HOUR_MS - firstHour;
  const series = new Map();
  for (const frame of frames) {
    const columns = frame.stations.map((station) => stations.indexOf(station));
    const start = frame.window.startMs / HOUR_MS - firstHour;
    for (const { variable, Y, O } of frame.views) {
      if (!series.has(variable))
        series.set(
          variable,
          stations.map(() => new Float32Array(hours).fill(Number.NaN)),
        );
      for (let t = (frame.window.freshMs - frame.window.startMs) / HOUR_MS; t < Y.length; t++) {
        for (const [at, j] of columns.entries()) if (O[t][at]) series.get(variable)[j][start + t] = Y[t][at];
      }
    }
  }
  return { firstHour, hours, stations, series };
}

/** 42 days of one variable. */
export function excerpt({ firstHour, stations, series }, variable, day) {
  const curves = series.get(variable).map((curve) => curve.slice(day * 24, day * 24 + LENGTH));
  return { firstHour: firstHour + day * 24, hours: LENGTH, stations, series: new Map([[variable, curves]]) };
}

/** Runs the stage on hours `[from, to)` of a table, going on from an earlier run. */
export function runHealth({ firstHour, stations, series }, from, to, earlier = { records: [], state: WINDOW }) {
  const health = new Health('network', 1, earlier.state);
  const records = [...earlier.records];
  for (let t = from; t < to; t++) {
    const rows = new Map();
    for (const [variable, curves] of series) {
      const row = { Y: new Float32Array(stations.length), O: new Uint8Array(stations.length) };
      for (let j = 0; j < curves.length; j++) {
        if (Number.isNaN(curves[j][t])) continue;
        row.Y[j] = curves[j][t];
        row.O[j] = 1;
      }
      if (row.O.includes(1)) rows.set(variable, row);
    }
    if (rows.size === 0) continue;
    for (const news of health.take({ index: firstHour + t, stations, rows }, WINDOW))
      records.push(...news.map(({ record }) => record));
  }
  return { records, state: health.snapshot() };
}

/**
 * The table's incidents: `{ station, kind, from, to }` in hours from its start, with the last kind that each had.
 * `beforeOnset` is a run up to the onset, which the trials of one excerpt can share.
 */
export function incidentsOf(table, beforeOnset) {
  const { firstHour, hours } = table;
  const { records } = runHealth(table, beforeOnset ? ONSET : 0, hours, beforeOnset);
  const incidents = new Map();
  for (const { id, event, time, since, station, kind, message } of records) {
    const [hour, onset] = [time, since].map((text) => Date.parse(text) / HOUR_MS - firstHour);
    const from = incidents.get(id)?.from ?? hour;
    incidents.set(id, { station, kind, message, onset, from, to: event === 'closed' ? hour : hours });
  }
  return [...incidents.values()];
}

/** Each has its right kind, and gives the reading of hour `t` from the sound `curve`, whose deviation is `sd`. */
export const FAULTS = {
  silent: ['silent', () => Number.NaN],
  repeated: ['stuck', ({ curve }) => curve.subarray(0, ONSET).findLast(Number.isFinite)],
  zero: ['stuck', () => 0],
  'times 1000': ['gain', ({ curve, t }) => 1000 * curve[t]],
  'times 2': ['gain', ({ curve, t }) => 2 * curve[t]],
  'times 1.3': ['gain', ({ curve, t }) => 1.3 * curve[t]],
  offset: ['offset', ({ curve, t, sd }) => curve[t] + sd],
  drift: ['drift', ({ curve, t, sd }) => curve[t] + (2 * sd * (t - ONSET)) / (LENGTH - ONSET)],
  '1 hour late': ['clock', ({ curve, t }) => curve[t - 1]],
  '3 hours late': ['clock', ({ curve, t }) => curve[t - 3]],
  noise: ['noise', ({ curve, t, sd, random }) => curve[t] + sd * gaussian(random)],
  spikes: ['spikes', ({ curve, t, sd, random }) => curve[t] + (random() < 1 / 17 ? 8 * sd : 0)],
};

const isMostlyHeard = (curve) => curve.filter(Number.isFinite).length > curve.length / 2;

/** Spoils a tenth of the stations of an excerpt, among those that report and have no incident from the onset on. */
export function spoil(table, unspoilt, fault, seed) {
  const [[variable, curves]] = table.series;
  const random = seededRandom(fault, variable, table.firstHour, seed);
  const heard = [...curves.keys()].filter((j) =>
    [curves[j].subarray(0, ONSET), curves[j].subarray(ONSET)].every(isMostlyHeard),
  );
  const sound = heard.filter((j) => !unspoilt.some(({ station, to }) => station === table.stations[j] && to > ONSET));
  const chosen = Array.from(sampleIndices(sound.length, Math.floor(heard.length / 10), random), (at) => sound[at]);
  const spoilt = curves.map((curve, j) => {
    if (!chosen.includes(j)) return curve;
    const before = curve.subarray(0, ONSET).filter(Number.isFinite);
    const mean = before.reduce((sum, value) => sum + value, 0) / before.length;
    const sd = Math.sqrt(before.reduce((sum, value) => sum + (value - mean) ** 2, 0) / before.length);
    return curve.map((value, t) =>
      t < ONSET || (Number.isNaN(value) && FAULTS[fault][0] !== 'clock')
        ? value
        : FAULTS[fault][1]({ curve, t, sd, random }),
    );
  });
  const names = (columns) => columns.map((j) => table.stations[j]);
  const bystanders = names(sound.filter((j) => !chosen.includes(j)));
  return { table: { ...table, series: new Map([[variable, spoilt]]) }, victims: names(chosen), bystanders };
}

/** What became of the fault at one station. */
export function outcomeOf(incidents, victim, fault) {
  const own = incidents.filter(({ station, from }) => station === victim && from > ONSET);
  if (own.length === 0) return { fault, isFound: false };
  const { kind } = own.at(-1);
  return {
    fault,
    isFound: true,
    kind,
    isNamed: kind === FAULTS[fault][0],
    delay: own[0].from - ONSET,
    count: own.length,
  };
}

/** The share of station-hours from hour `from` on that lie under one of the incidents, among stations that ever report. */
export function shareUnder({ hours, stations, series }, incidents, from = 0) {
  const heard = stations.filter((_, j) => [...series.values()].some((curves) => curves[j].some(Number.isFinite)));
  const covered = new Map(heard.map((station) => [station, new Uint8Array(hours)]));
  for (const incident of incidents) covered.get(incident.station)?.fill(1, incident.from, incident.to);
  const counts = [...covered.values()].map((flags) => flags.subarray(from).reduce((sum, flag) => sum + flag, 0));
  return counts.reduce((sum, count) => sum + count, 0) / (heard.length * (hours - from));
}

/** A `network` incident names no station, so it does not count. */
export function alarmLoad(table, incidents) {
  const alarms = incidents.filter(({ kind }) => kind !== 'silent' && kind !== 'stuck');
  return shareUnder(table, alarms, WARM);
}

/** A set's labelled spans, joined where they are under a day apart, that have `leastHours` labelled hours. */
export function labelledEvents(name, { firstHour }, { leastHours, only }) {
  const hourOf = (time) => Date.parse(`${time}Z`) / HOUR_MS - firstHour;
  const spans = parse(readFileSync(dataPath('networks', name, 'faults.csv')), { columns: true })
    .filter(({ kind }) => !only || kind === only)
    .map(({ station, start, end }) => ({ station, from: hourOf(start), to: hourOf(end) }))
    .sort((a, b) => a.station.localeCompare(b.station) || a.from - b.from);
  const events = [];
  for (const span of spans) {
    const last = events.at(-1);
    if (last?.station !== span.station || span.from - last.to >= 24)
      events.push({ ...span, hours: span.to - span.from });
    else if (span.to > last.to)
      Object.assign(last, { hours: last.hours + span.to - Math.max(span.from, last.to), to: span.to });
  }
  return events.filter(({ hours }) => hours >= leastHours);
}

export const isEventFound = (event, incidents) =>
  incidents.some(
    ({ station, from, to }) =>
      station === event.station && from <= event.to + 24 && (to > event.from || from >= event.from - 24),
  );

const EXCERPTS = 4;

/** Up to four excerpts, spread evenly over the table's time and taking its variables in turn. */
export function excerptsOf(table) {
  const variables = [...table.series.keys()];
  const spare = Math.floor((table.hours - LENGTH) / 24);
  const count = Math.min(EXCERPTS, variables.length * (1 + Math.floor(spare / 42)));
  const dayOf = (at) => Math.floor((spare * at) / Math.max(1, count - 1));
  return Array.from({ length: count }, (_, at) => excerpt(table, variables[at % variables.length], dayOf(at)));
}
