import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { readCoordinates, readCurveTables, readLabels } from '../../../src/connectors/files/tables.js';
import { readInputs } from '../../support/input-files.js';
import { dataPath, describeWithData } from '../../support/shared-data.js';

const line = (timeMs, station, variable, value) =>
  [new Date(timeMs).toISOString().replace('.000Z', 'Z'), station, variable, Number(value)].join(' ');
const rowsOf = (bytes, options) => parse(bytes, { columns: true, ...options });

/** For each file, its readings as a reader written for that file alone gives them. */
const EXPECTED = {
  'exports/openaq_cardiff.csv': (bytes) =>
    rowsOf(bytes).map((row) => line(Date.parse(row.utc), row.location, row.parameter, row.value)),
  'exports/ukair_dundee_hourly.csv': (bytes) =>
    rowsOf(bytes.toString().split('\n').slice(10).join('\n'))
      .filter((row) => /\d/.test(row['Nitrogen dioxide']))
      .map((row) =>
        line(Date.parse(`${row.Date}T${row.Time}Z`), 'Dundee Mains Loan', 'Nitrogen dioxide', row['Nitrogen dioxide']),
      ),
  'exports/epa_aqs_daily_pm25_baltimore.csv': (bytes) =>
    rowsOf(bytes).map((row) =>
      line(
        Date.parse(`${row.Date} UTC`),
        row['Site ID'],
        row.AQS_PARAMETER_DESC,
        row['Daily Mean PM2.5 Concentration'],
      ),
    ),
  'exports/sensor_community_dht22.csv': (bytes) =>
    rowsOf(bytes, { delimiter: ';' }).flatMap((row) =>
      ['temperature', 'humidity'].map((name) => line(Date.parse(`${row.timestamp}Z`), row.sensor_id, name, row[name])),
    ),
  'exports/influx_bird_migration.line': (bytes) =>
    [...bytes.toString().matchAll(/,id=(\w+).* lat=(.+),lon=(.+) (\d+)/g)].flatMap(([, id, lat, lon, time]) => [
      line(time / 1000, id, 'lat', lat),
      line(time / 1000, id, 'lon', lon),
    ]),
  'beijing35/2018.PM10.csv.gz': (bytes) =>
    rowsOf(gunzipSync(bytes)).flatMap(({ time, ...values }) =>
      Object.entries(values).flatMap(([station, value]) =>
        value === '' ? [] : line(Date.parse(`${time}Z`), station, '2018.PM10', value),
      ),
    ),
};

describeWithData('public data, read without settings', () => {
  it.each(Object.keys(EXPECTED))(
    '%s',
    async (name) => {
      const { lines, problems } = await readInputs([dataPath(name)]);
      expect(problems).toEqual([]);
      expect(lines.length).toBeGreaterThan(280);
      expect(lines.sort().join('\n')).toBe(
        EXPECTED[name](readFileSync(dataPath(name)))
          .sort()
          .join('\n'),
      );
    },
    60_000,
  );

  it('a station of the Beijing multi-site set', async () => {
    const path = dataPath('beijing12/PRSA_Data_Dongsi_20130301-20170228.csv.gz');
    const expected = rowsOf(gunzipSync(readFileSync(path))).flatMap(({ year, month, day, hour, station, DEWP }) =>
      DEWP === 'NA' ? [] : line(Date.UTC(year, month - 1, day, hour), station, 'DEWP', DEWP),
    );
    const { lines } = await readInputs([path], { variables: ['dewp'] });
    expect(lines.join('\n')).toBe(expected.join('\n'));
  }, 60_000);

  it('curves, features, labels and coordinates', async () => {
    const shapeOf = async (name) => {
      const { ids, labels, views } = await readCurveTables([dataPath(name)]);
      return [ids.length, new Set(labels).size, views[0].grid.length, views[0].ordered];
    };
    expect(await shapeOf('curves/growth.csv')).toEqual([93, 2, 31, true]);
    expect(await shapeOf('tables/glass.csv')).toEqual([214, 6, 9, false]);
    const stations = dataPath('beijing35/stations.csv');
    expect([...(await readLabels(stations)).values()].filter((label) => label === 'urban')).toHaveLength(23);
    expect((await readCoordinates(stations)).size).toBe(35);
  });
});
