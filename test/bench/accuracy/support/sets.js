// The public data sets, each as `{ frame, classes }` with one class per station of the frame.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { readCurveTables } from '../../../../dist/connectors/files/tables.js';
import { sampleIndices, seededRandom } from '../../../../dist/math/random.js';
import { tableFrame } from '../../../../dist/windows/table-frame.js';

const root = process.env.CURVESTREAM_DATA ?? resolve(import.meta.dirname, '../../../../../shared/data');

export function dataPath(...parts) {
  if (!existsSync(root)) throw new Error(`There are no data sets in ${root}. Set CURVESTREAM_DATA.`);
  return join(root, ...parts);
}

/** A set of curves/ or tables/: `growth`, `iris`, one view (`canadian_weather.precipitation`) or all (`basic_motions`). */
export async function loadSet(name) {
  const files = ['curves', 'tables'].flatMap((folder) =>
    readdirSync(dataPath(folder))
      .filter((file) => file.startsWith(`${name}.`))
      .map((file) => `${file.replace(/\.csv(\.gz)?$/, '')}=${dataPath(folder, file)}`),
  );
  if (files.length === 0) throw new Error(`There is no set ${name} in ${root}.`);
  const { ids, views, labels } = await readCurveTables(files);
  return { frame: tableFrame(ids, views), classes: labels };
}

/** A year of Beijing's six pollutants, hourly. Like Zhao (2024), it leaves out the one clean control station. */
export function loadBeijing(year = 2016) {
  const stations = parse(readFileSync(dataPath('beijing35', 'stations.csv')), { columns: true }).filter(
    ({ type }) => type !== 'clean_control',
  );
  const ids = stations.map(({ id }) => id);
  const views = ['CO', 'NO2', 'O3', 'PM10', 'PM2.5', 'SO2'].map((variable) => {
    const hours = parse(gunzipSync(readFileSync(dataPath('beijing35', `${year}.${variable}.csv.gz`))), {
      columns: true,
    });
    return {
      variable,
      grid: hours.map(({ time }) => Date.parse(`${time.replace(' ', 'T')}+08:00`)),
      rows: hours.map((hour) => ids.map((id) => Number.parseFloat(hour[id]))),
    };
  });
  return {
    frame: tableFrame(ids, views),
    classes: stations.map(({ type }) => type),
    coordinates: new Map(stations.map(({ id, lon, lat }) => [id, { lon: Number(lon), lat: Number(lat) }])),
  };
}

/** `count` stations of a set, drawn at random. */
export function sampleOf({ frame, classes, ...rest }, count, seed) {
  const kept = [...sampleIndices(classes.length, count, seededRandom('sample', seed)).sort()];
  const pick = (row) => row.constructor.from(kept, (j) => row[j]);
  const views = frame.views.map((view) => ({ ...view, Y: view.Y.map(pick), O: view.O.map(pick) }));
  return { ...rest, frame: { ...frame, stations: pick(frame.stations), views }, classes: pick(classes) };
}

/** A set with each cell removed with probability `share`. */
export function withGaps({ frame, ...rest }, share, seed) {
  const random = seededRandom('gaps', seed);
  const thin = (mask) => mask.map((observed) => (random() < share ? 0 : observed));
  return { ...rest, frame: { ...frame, views: frame.views.map((view) => ({ ...view, O: view.O.map(thin) })) } };
}
