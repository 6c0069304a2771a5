// Long inputs with all that could mislead a scan, and their decoding with and without one.
import { decodeFile } from '../../dist/connectors/files/decode.js';
import { InputError } from '../../dist/errors.js';
import { BatchBuilder } from '../../dist/readings/builder.js';
import { completeSettings } from '../../dist/readings/settings.js';
import { mutate } from '../fuzz/mutations.js';

/** A file's layout is guessed from so many lines, which no scan sees. */
const HEAD_ROWS = 420;
/** Clocks in Paris go back in these hours. */
const START_MS = Date.UTC(2024, 9, 26, 12);
const STATIONS = ['a', 'bb', 'Zürich', 'station-with-a-long-name', '007'];
const RARE_VALUES = [
  ...['', 'NA', 'NaN', 'nan', 'null', 'NAN', 'N', '-', '-0', '-9999', '007', '1.', '.5', '+1', '1e3', '<0.5', '3 ppb'],
  ...['true', 'x', ' 1', '1 ', '"1"', '"a\nb"', '1,5', '0.30000000000000004', '9007199254740993', '1'.repeat(40)],
];

const iso = (ms) => new Date(ms).toISOString();
const paris = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Paris', dateStyle: 'short', timeStyle: 'short' });

/** Header, row and settings. `x()` is a value, and `i` counts the rows. */
export const LONG_INPUTS = {
  'canonical CSV': ['time,station,variable,value\n', ({ t, s, x }) => `${iso(t)},${s},no2,${x()}\n`],
  'quotes and CRLF': [
    '"n","site","note","date","no2","status"\r\n',
    ({ t, s, x, i }) => `${i},"${s}","a, ${i}","${iso(t).slice(0, 16)}","${x()}","${i % 9 ? 'valid' : 'invalid'}"\r\n`,
  ],
  'a column per station': [
    'time\ta\tb\tc\n',
    ({ x, i }) => `${START_MS / 1000 + i}\t${x()}\t${x()}\t${i > 600 ? x() : ''}\n`,
  ],
  'decimal commas and units': [
    'Zeit;Station;Parameter;Wert;Einheit\n',
    ({ t, s, x, i }) =>
      `${iso(t).replace(/(.*)-(.*)-(.*)T(.{5}).*/, '$3.$2.$1 $4')};${s};co;${x().replace('.', ',')};pp${'mb'[i % 2]}\n`,
  ],
  'the hour that comes twice': [
    'time,station,temp\n',
    ({ t, s, x }) => `${paris.format(t)},${s},${x()}\n`,
    { timezone: 'Europe/Paris' },
  ],
  'decimals that come late, and chosen variables': [
    'time,station,variable,value\n',
    ({ t, s, x, i }) => `${iso(t)},${s},${'uvw'[i % 3]},${i < 500 ? i % 7 : x()}\n`,
    { variables: ['u', 'w'], missing: ['3'], maxLineBytes: 66 },
  ],
  'canonical NDJSON': ['', ({ t, s, x }) => `{"time":"${iso(t)}","station":"${s}","variable":"no2","value":${x()}}\n`],
  'nested NDJSON': [
    '',
    ({ t, s, x, i }) =>
      `{"seq": ${i}, "device": {"id": "${s}", "name": "n${i}"}, "ts": ${t}, "mode": "${i > 900 ? 2 : 'eco'}", "co2": ${x()}, "rh": "${x()}"}\n`,
  ],
  'NDJSON of several shapes': [
    '',
    ({ t, s, x, i }) => `{"time":"${iso(t)}","station":"${s}","${i % 40 ? 'co2' : `v${i % 240}`}":${x()}}\n`,
  ],
};

export function longInput(name, { below, pick }, { rows = 1200, rarity = 50, isDamaged = false } = {}) {
  const [header, rowOf, settings = {}] = LONG_INPUTS[name];
  const lines = Array.from({ length: rows }, (_, i) => {
    const usual = () => String((below(2e5) - 5e4) / pick([1, 100, 100, 7]));
    const x = () => (i >= HEAD_ROWS && below(rarity) === 0 ? pick(RARE_VALUES) : usual());
    const s = below(8) ? STATIONS[i % STATIONS.length] : pick(STATIONS);
    const line = Buffer.from(rowOf({ t: START_MS + 360_000 * Math.floor(i / STATIONS.length), s, x, i }));
    if (!isDamaged || i < HEAD_ROWS || below(40) > 0) return line;
    return below(10) ? mutate(line, { below, pick }) : Buffer.from(header + line);
  });
  return { bytes: Buffer.concat([Buffer.from(header), ...lines]), settings };
}

/** All that decoding gives, in order. Without `scanners`, the decoder reads every row. */
export async function decodeWith({ bytes, settings }, scanners) {
  const [reports, readings] = [[], []];
  async function* content() {
    for (let at = 0; at < bytes.length; at += 5000) yield bytes.subarray(at, at + 5000);
  }
  const builder = new BatchBuilder(Infinity);
  const decoding = {
    ...{ settings: completeSettings(settings), builder, conventions: {}, understanding: {}, isLive: false, scanners },
    notice: (message) => reports.includes(message) || reports.push(message),
    onProblem: ({ origin, cause }) => reports.push(`${origin}: ${cause}`),
  };
  try {
    for await (const { series, timesMs, values } of decodeFile({ label: 'f', name: 'f', content }, decoding)) {
      for (let i = 0; i < series.length; i++) readings.push(series[i], timesMs[i], values[i]);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { reports, error: error.message };
  }
  return { reports, catalog: builder.catalog, readings: Float64Array.from(readings) };
}
