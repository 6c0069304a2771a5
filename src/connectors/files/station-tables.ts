import type { Row } from '../../readings/formats/split.js';
import { assign, type Column, columnByKey, freeColumns, namesOf } from '../../readings/layout/column.js';
import { LATITUDE, LONGITUDE, STATION_NAMES, wordsOf } from '../../readings/layout/vocabulary.js';
import { quote } from '../../readings/quote.js';
import { completeSettings, type InputSettings } from '../../readings/settings.js';
import { isMissing } from '../../readings/values/numbers.js';
import type { InputHooks } from './decode.js';
import { resolveFile } from './file.js';
import { SmallTable } from './small-table.js';

export interface Coordinates {
  readonly lon: number;
  readonly lat: number;
}

const LABEL_NAMES = ['label', 'class', 'type', 'stationtype', 'sitetype', 'category', 'group', 'cluster'];

/** Settings that describe the layout of the readings do not apply to a table beside them. */
async function openTable(path: string, given: Partial<InputSettings>, hooks: Partial<InputHooks>) {
  const { encoding, maxNameLength } = completeSettings(given);
  const table = await SmallTable.read(await resolveFile(path), completeSettings({ encoding, maxNameLength }), hooks);
  const named = columnByKey(table.columns, [...STATION_NAMES, 'name']);
  const [station] = assign([named ?? table.columns[0]], 'station');
  return { table, station, hasStationName: named !== undefined };
}

function byStation<Value>(
  table: SmallTable,
  station: Column,
  valueIn: (row: Row) => Value | undefined,
): Map<string, Value> {
  const values = new Map<string, Value>();
  for (const row of table.rows) {
    const value = valueIn(row);
    const name = value === undefined ? undefined : table.nameAt(row, station, 'station');
    if (name === undefined || value === undefined) continue;
    if (values.has(name) && JSON.stringify(values.get(name)) !== JSON.stringify(value)) {
      throw table.refusal(row, `The station ${quote(name)} has an earlier row that differs. Keep one.`);
    }
    values.set(name, value);
  }
  if (values.size === 0) throw table.refusal(table.header, 'No usable row follows the header.');
  return values;
}

/** Reads a table of `station,label`. A station with an empty label has none. */
export async function readLabels(
  file: string,
  settings: Partial<InputSettings> = {},
  hooks: Partial<InputHooks> = {},
): Promise<Map<string, string>> {
  const { table, station, hasStationName } = await openTable(file, settings, hooks);
  const others = freeColumns(table.columns);
  const label = columnByKey(others, LABEL_NAMES) ?? (hasStationName && others.length === 1 ? others[0] : undefined);
  if (!label) throw table.refusal(table.header, `The header must be station,label, and is ${namesOf(table.columns)}.`);
  if (label.key !== 'label') table.notice(`Labels are taken from ${quote(label.name)}.`);
  return byStation(table, station, (row) => labelAt(table, row, label));
}

export function labelAt(table: SmallTable, row: Row, column: Column): string | undefined {
  const text = row.texts[column.index];
  // "None" and "ND" may well be classes.
  return isMissing(text) && !/^(?:none|nil|nd|mm|missing|unavailable)$/i.test(text)
    ? undefined
    : table.nameAt(row, column, 'label');
}

/** Reads a table of `station,lon,lat`, in degrees. A station with an empty coordinate has none. */
export async function readCoordinates(
  file: string,
  settings: Partial<InputSettings> = {},
  hooks: Partial<InputHooks> = {},
): Promise<Map<string, Coordinates>> {
  const { table, station } = await openTable(file, settings, hooks);
  const [lon, lat] = [LONGITUDE, LATITUDE].map((pattern) =>
    freeColumns(table.columns).find(({ name }) => wordsOf(name).some((word) => pattern.test(word))),
  );
  if (!lon || !lat)
    throw table.refusal(table.header, `The header must be station,lon,lat, and is ${namesOf(table.columns)}.`);
  return byStation(table, station, (row) => {
    // Degrees have no thousands, so either mark is the decimal one.
    const texts = [lon, lat].map(({ index }) => row.texts[index]);
    if (texts.some(isMissing)) return undefined;
    const [east, north] = texts.map((text) => Number(text.replace(',', '.').replace('\u2212', '-')));
    if (Math.abs(east) <= 360 && Math.abs(north) <= 90) return { lon: east, lat: north };
    throw table.refusal(
      row,
      `${quote(texts[0])}, ${quote(texts[1])} is not a longitude and a latitude in decimal degrees.`,
    );
  });
}
