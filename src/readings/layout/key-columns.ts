import type { InputSettings } from '../settings.js';
import { isNumberLike } from '../values/numbers.js';
import { assign, type Column, columnByKey, freeColumns, isMostly, namedColumns, type Sample } from './column.js';
import {
  roleByName,
  STATION_NAMES,
  VALUE_NAMES,
  VARIABLE_NAMES,
  WEAK_STATION_NAMES,
  WEAK_VARIABLE_NAMES,
} from './vocabulary.js';

/** The columns that say which series a row belongs to. */
export interface KeyColumns {
  stations: Column[];
  variable?: Column;
  network?: Column;
}

export const holdsText = (column: Column) => isMostly(column, (text) => !isNumberLike(text));

/** In line protocol, "measurement" holds a name and not a value. */
export function valueByName(columns: readonly Column[]): Column | undefined {
  // In `no2.value` beside `o3.value`, each is a variable.
  const wrapped = freeColumns(columns).filter(({ shortName, level }) => level === 0 && /.\.value$/i.test(shortName));
  return columnByKey(
    columns
      .filter((column) => wrapped.length < 2 || !wrapped.includes(column))
      .filter((column) => column.level === 0 && (column.key !== 'measurement' || !holdsText(column))),
    VALUE_NAMES,
  );
}

/** Whether a column numbers the rows. */
export function isCounter({ texts }: Column): boolean {
  const step = Math.sign(Number(texts[1]) - Number(texts[0]));
  return texts.length >= 3 && step !== 0 && texts.every((text, row) => Number(text) === Number(texts[0]) + step * row);
}

/** How many of the sample's rows differ in the given columns. */
function distinctRows({ rows }: Sample, columns: readonly (Column | undefined)[]): number {
  return new Set(rows.map((row) => columns.map((column) => column && row[column.index]).join('\n'))).size;
}

function hasManyTimes(columns: readonly Column[], sample: Sample): boolean {
  return (
    distinctRows(
      sample,
      columns.filter((column) => column.role === 'time'),
    ) > 1
  );
}

function stationByName(columns: readonly Column[], sample: Sample): Column[] {
  const labels = freeColumns(columns).filter(({ name }) => sample.nesting?.stations?.includes(name));
  if (labels.length > 0) return labels;
  // An envelope names the device, whatever its payload calls `id` or `sensor`.
  const isEnvelope = sample.nesting?.shortNames !== undefined;
  const sender =
    isEnvelope &&
    columnByKey(
      columns.filter(({ level }) => level > 0),
      STATION_NAMES,
    );
  if (sender) return [sender];
  const weak = columnByKey(columns.filter(holdsText), WEAK_STATION_NAMES);
  const isUnique = ({ texts }: Column) => texts.length > 1 && new Set(texts).size === texts.length;
  const isRowId = (column: Column) =>
    column.key === 'id' && hasManyTimes(columns, sample) && (weak ? isUnique(column) : isCounter(column));
  const isMessageId = ({ name }: Column) =>
    weak !== undefined && /(?:^|\.)(?:context|message|msg|event|request|trace)\.id$/i.test(name);
  const isMeasured = (column: Column) =>
    /^(?:sensor|meter|monitor|detector)$/.test(column.key) && column.texts.some((text) => /^-?\d+[.,]\d+$/.test(text));
  const station = columnByKey(
    columns.filter((column) => !isRowId(column) && !isMessageId(column) && !isMeasured(column)),
    STATION_NAMES,
  );
  if (!station) {
    const tags = freeColumns(columns).filter(({ name }) => sample.isRecord && /(?:^|\.)tags\./.test(name));
    return tags.length > 0 ? tags.sort((a, b) => (a.name < b.name ? -1 : 1)) : weak ? [weak] : [];
  }
  // In the United States a site's number is unique only within its state and county.
  const regions = ['statecode', 'countycode'].flatMap((key) => columnByKey(columns, [key]) ?? []);
  return /^sitenum/.test(station.key) ? [...regions, station] : [station];
}

function variableByName(columns: readonly Column[]): Column | undefined {
  const isNamedAfterParameter = ({ key }: Column) => /parameter(?:name|desc|description)$/.test(key);
  const namesType = (column: Column) =>
    isMostly(column, (text) => /^(?:float|double|u?int\d*|number|boolean)$/i.test(text));
  const found =
    columnByKey(
      columns.filter((column) => !namesType(column)),
      VARIABLE_NAMES,
    ) ?? freeColumns(columns).find(isNamedAfterParameter);
  return found && found.key !== 'variable' && isMostly(found, (text) => /^-?\d+[.,]\d+$/.test(text))
    ? undefined
    : found;
}

const firstNumberOf = (columns: readonly Column[]) =>
  freeColumns(columns).find((column) => !holdsText(column) && !roleByName(column.name));

/** A column of names or codes without which many of the sample's rows would repeat a station, variable and time. */
function distinguishingColumn(columns: readonly Column[], sample: Sample, canBeCode: boolean): Column | undefined {
  const known = columns.filter(({ role }) => ['time', 'station', 'variable', 'network'].includes(role ?? ''));
  const before = distinctRows(sample, known);
  if (before > 0.75 * sample.rows.length) return undefined;
  const firstNumber = firstNumberOf(columns);
  const isWhole = (column: Column) => column === firstNumber && column.texts.every((text) => /^\d+$/.test(text));
  const isRowNumber = (column: Column) =>
    isCounter(column) && (hasManyTimes(columns, sample) || !/id$/.test(column.key));
  const isCode = (column: Column) =>
    canBeCode &&
    !isRowNumber(column) &&
    (roleByName(column.name) === 'identifier' ||
      (isWhole(column) &&
        distinctRows(sample, [...known, column]) === sample.rows.length &&
        column !== columns.at(-1)));
  const isName = (column: Column) => holdsText(column) && roleByName(column.name) !== 'unit';
  const [best] = freeColumns(columns)
    .filter((column) => isName(column) || isCode(column))
    .map((column) => ({ column, after: distinctRows(sample, [...known, column]) }))
    .sort((a, b) => b.after - a.after);
  return best?.after >= 1.3 * before ? best.column : undefined;
}

export function keyColumnsOf(columns: readonly Column[], sample: Sample, settings: InputSettings): KeyColumns {
  const { stationColumn, variableColumn, networkColumn } = settings;
  const given = (names: readonly string[] | undefined, role: string) =>
    names && assign(namedColumns(columns, names, `--${role}-column`), role);
  const givenStations = given(stationColumn, 'station');
  const givenVariables = given(variableColumn === undefined ? undefined : [variableColumn], 'variable');
  const givenNetworks = given(networkColumn === undefined ? undefined : [networkColumn], 'network');

  const [network] = givenNetworks ?? assign([columnByKey(columns, ['network'])], 'network');
  let [variable] = givenVariables ?? assign([variableByName(columns)], 'variable');
  const isWide = settings.columns === 'stations';
  let stations = givenStations ?? (isWide ? [] : assign(stationByName(columns, sample), 'station'));
  const hasValue = valueByName(columns) !== undefined;
  const isOpen = !variable && !givenVariables;

  // A column such as "type" may as well describe the station, so in a table it must also vary within one.
  const nearby = columns.filter(
    ({ level, name }) => level <= 1 && (level === 0 || name.includes('.') || /name$/i.test(name)),
  );
  const weak = columnByKey(nearby.filter(holdsText), WEAK_VARIABLE_NAMES);
  const varies = weak && distinctRows(sample, [...stations, weak]) > distinctRows(sample, stations);
  const separates = (column: Column) => {
    const known = columns.filter(({ role }) => role === 'time' || role === 'station');
    return distinctRows(sample, [...known, column]) >= 1.3 * distinctRows(sample, known);
  };
  if (
    isOpen &&
    weak &&
    (sample.isRecord ? hasValue : varies && (hasValue || stations.length === 0 || separates(weak)))
  ) {
    [variable] = assign([weak], 'variable');
  }
  if (stations.length === 0 && !givenStations && !isWide) {
    const guessed = distinguishingColumn(columns, sample, true) ?? constantName(columns, sample);
    if (guessed) stations = assign([guessed], 'station');
  }
  if (!variable && !givenVariables && hasValue)
    [variable] = assign([distinguishingColumn(columns, sample, false)], 'variable');
  return { stations, variable, network };
}

/** A table sorted by station shows few stations at its head, each in a block of rows. */
function constantName(columns: readonly Column[], sample: Sample): Column | undefined {
  if (sample.isRecord || sample.titles.length > 0) return undefined;
  const firstNumber = firstNumberOf(columns);
  return freeColumns(columns).find((column) => {
    const changes = column.texts.filter((text, row) => row > 0 && text !== column.texts[row - 1]).length;
    const isInBlocks = changes === new Set(column.texts).size - 1 && changes * 2 < column.texts.length;
    const isName = roleByName(column.name)
      ? /.(?:id|name)$/.test(column.key) && column.texts.length > 1
      : holdsText(column);
    return isName && isInBlocks && column.index < (firstNumber?.index ?? 0);
  });
}
