import { InputError } from '../../errors.js';
import { quote } from '../quote.js';
import type { InputSettings } from '../settings.js';
import type { Source } from '../source.js';
import { isDate } from '../values/calendar.js';
import { isNumeral } from '../values/numbers.js';
import {
  assign,
  type Column,
  columnsOf,
  findColumn,
  freeColumns,
  namedColumns,
  namesOf,
  type Sample,
} from './column.js';
import { type Flag, flagColumnsOf, flagsByValue } from './flags.js';
import { holdsText, isCounter, type KeyColumns, keyColumnsOf, valueByName } from './key-columns.js';
import { holdsOnlyDays, hourHeadingsOf, type TimeColumns, timeColumnsOf } from './time-columns.js';
import { isQuantity, keyOf, roleByName, STATION_NAMES, VALUE_NAMES } from './vocabulary.js';

export interface ValueColumn {
  readonly column: number;
  readonly name: string;
  /** Used where the layout has no station column. */
  readonly station: string;
  /** Where the layout has a variable column: empty, or what follows that name after a dot. */
  readonly variable: string;
  /** The time of day, or the whole time, that the heading adds to the row's. */
  readonly timeText: string | undefined;
  readonly flags: readonly Flag[];
  /** Whether the sample left open if it holds numbers. Text in it is no fault until it has held one. */
  readonly isTentative: boolean;
}

/** Which column is what. */
export interface Layout {
  readonly time: TimeColumns;
  readonly stations: readonly number[];
  readonly variable: number | undefined;
  readonly network: number | undefined;
  readonly values: readonly ValueColumn[];
  readonly columns: readonly { readonly name: string; readonly role: string }[];
  /** What was guessed, for the user; empty for canonical readings. */
  readonly summary: string;
}

/** Whether `--variables` lets a variable through. Case does not matter. */
export function isSelected(variable: string, { variables }: InputSettings): boolean {
  return !variables || variables.some((name) => name.toLowerCase() === variable.toLowerCase());
}

function isRowNumber(column: Column): boolean {
  // NO is also nitric oxide.
  return (
    /^(?:n|nr|no|num|number|x)$/.test(column.key) && (isCounter(column) || (column.name === 'No' && column.index === 0))
  );
}

function guessValueColumns(
  columns: readonly Column[],
  keys: KeyColumns,
  sample: Sample,
  settings: InputSettings,
): Column[] {
  const named = valueByName(columns);
  if (named && keys.variable) return [named];
  const wanted = (settings.variables ?? []).map((name) => findColumn(freeColumns(columns), name));
  const isWord = (column: Column) => column.texts.every((text) => settings.missing?.includes(text));
  for (const column of freeColumns(columns).filter((other) => other !== named && !wanted.includes(other))) {
    const isTag =
      sample.isRecord && (column.name.startsWith('tags.') || (column.name === 'measurement' && holdsText(column)));
    const isText =
      !sample.isRecord &&
      holdsText(column) &&
      !isWord(column) &&
      !(isQuantity(column.name) && column.texts.some(isNumeral));
    column.role =
      isTag || isRowNumber(column) ? 'identifier' : (roleByName(column.shortName) ?? (isText ? 'text' : undefined));
  }
  const free = freeColumns(columns);
  const beforeUnit = free.find(({ index }) => columns[index + 1]?.role === 'unit');
  if (keys.variable && keys.stations.length > 0 && beforeUnit) return [beforeUnit];
  // A tracker reports nothing but its position.
  return free.length > 0 || keys.variable
    ? free
    : columns.filter((column) => column.role === 'coordinate' && sample.isRecord);
}

/** The station that a title row such as `Site Name,,Dundee` gives a column: the last one named at or before it. */
function stationInTitles({ titles }: Sample, column: number): string | undefined {
  const rows = titles.map((row) =>
    [...row[0].replace(/^#\s*/, '').split(/\s*[:=]\s*(.*)/, 2), ...row.slice(1)].filter(
      (text, i) => i !== 1 || text !== '' || !/[:=]/.test(row[0]),
    ),
  );
  const keys = rows.map(([label]) => keyOf(label));
  const row = rows[keys.indexOf(STATION_NAMES.find((name) => keys.includes(name)) ?? '\0')];
  const names = row?.slice(1) ?? [];
  return names.slice(0, Math.max(column, 0)).findLast(Boolean) ?? names.find(Boolean);
}

type Naming = (column: Column) => Pick<ValueColumn, 'station' | 'variable'>;

function fileName({ name }: Source, what: 'station' | 'variable'): string {
  if (name !== undefined) return name;
  throw new InputError(`The ${what} is missing. If it goes by another name, set --${what}-column.`);
}

/** Decides whether the headings of the value columns name stations, variables or neither. */
function namingOf(values: readonly Column[], keys: KeyColumns, sample: Sample, source: Source, areTimes: boolean) {
  const measured = values.filter((column) => !holdsText(column));
  const isSingle = areTimes || measured.length <= 1;
  const hasTitle = stationInTitles(sample, 0) !== undefined;
  const isValue = isSingle && (areTimes || values.some((column) => VALUE_NAMES.includes(column.key)));
  const areQuantities =
    !source.variable && !keys.variable && measured.filter(({ name }) => isQuantity(name)).length * 2 >= measured.length;
  const guess =
    hasTitle || isValue || areQuantities || (sample.isRecord && !source.variable) ? 'variables' : 'stations';
  const areStations = keys.stations.length === 0 && !areTimes && (source.settings.columns ?? guess) === 'stations';
  if (source.variable && (keys.variable || !(areStations || isSingle))) {
    throw new InputError(
      `It names its own variables, so ${quote(`${source.variable}=`)} does not apply. Choose among them with --variables.`,
    );
  }
  const variableOf = (column: Column) => {
    if (keys.variable) return areStations || areTimes || (isSingle && values.length === 1) ? '' : column.shortName;
    return source.variable ?? (areStations || areTimes ? (source.name ?? 'value') : column.shortName);
  };
  const stationOf = (column: Column) => {
    if (keys.stations.length > 0) return '';
    return areStations ? column.shortName : (stationInTitles(sample, column.index) ?? fileName(source, 'station'));
  };
  const naming: Naming = (column) => ({ station: stationOf(column), variable: variableOf(column) });
  return { naming, areStations, hasTitle };
}

function summaryOf(columns: readonly Column[], extra: readonly string[]): string {
  const isCanonical = columns.every(({ name, role }) => name === role);
  if (isCanonical) return '';
  const having = (...roles: string[]) => columns.filter(({ role }) => roles.includes(role ?? ''));
  const shown = {
    time: 'Time',
    network: 'Network',
    station: 'Station',
    variable: 'Variable',
    value: 'Values',
    variables: 'Variables',
    stations: 'One station per column',
    times: 'One time per column',
    flag: 'Validity flags',
  };
  const parts = Object.entries(shown).flatMap(([role, title]) =>
    having(role).length > 0 ? [`${title}: ${namesOf(having(role))}.`] : [],
  );
  const unused = columns.filter(({ role = '', name }) => !(role in shown) && name !== '');
  return [...parts, ...extra, ...(unused.length > 0 ? [`Left out: ${namesOf(unused)}.`] : [])].join(' ');
}

function refuseRepeats(values: readonly ValueColumn[]): void {
  const seen = new Set<string>();
  for (const { station, variable, timeText, name } of values) {
    const key = JSON.stringify([station, variable, timeText]);
    if (seen.has(key))
      throw new InputError(`Two columns are named ${quote(name)}. Rename one, or pick others with --value-column.`);
    seen.add(key);
  }
}

/** Works out which column is what. Throws an InputError if the sample cannot hold readings. */
export function layoutOf(sample: Sample, source: Source): Layout {
  const { settings } = source;
  const columns = columnsOf(sample);
  const given = settings.valueColumn?.filter((name) => !sample.isRecord || findColumn(columns, name));
  const givenValues = given && assign(namedColumns(columns, given, '--value-column'), 'value');
  const dated = columns.filter(({ name }) => isDate(name));
  const time = timeColumnsOf(columns, settings.timeColumn, dated.length > 1);
  const hours =
    !settings.columns && holdsOnlyDays(sample.rows, time) ? hourHeadingsOf(columns) : new Map<Column, string>();
  const headings = time.columns.length === 0 ? new Map(dated.map((column) => [column, column.name])) : hours;
  assign([...headings.keys()], 'times');
  const flags = flagColumnsOf(columns, settings);
  const keys = keyColumnsOf(columns, sample, settings);
  const chosen =
    headings.size > 0 ? [...headings.keys()] : (givenValues ?? guessValueColumns(columns, keys, sample, settings));
  if (chosen.length === 0)
    throw new InputError(`There is no value among ${namesOf(columns)}. Name it with --value-column.`);

  const { naming, areStations, hasTitle } = namingOf(chosen, keys, sample, source, headings.size > 0);
  const flagsOf = flagsByValue(flags, chosen, sample, settings);
  const all = chosen.map((column) => ({
    column: column.index,
    name: column.name,
    ...naming(column),
    timeText: headings.get(column),
    flags: flagsOf.get(column) ?? [],
    isTentative:
      !givenValues && !VALUE_NAMES.includes(column.key) && !isQuantity(column.name) && !column.texts.some(isNumeral),
  }));
  const values = all.filter(({ variable }) => keys.variable || isSelected(variable, settings));
  refuseRepeats(values);

  const role =
    headings.size > 0 ? 'times' : areStations ? 'stations' : keys.variable || source.variable ? 'value' : 'variables';
  assign(chosen, 'not selected');
  for (const { column, isTentative } of values)
    columns[column].role = isTentative && holdsText(columns[column]) ? 'text' : role;
  const extra = [];
  if (keys.stations.length === 0 && !areStations) {
    extra.push(
      hasTitle
        ? 'The station is named in the title rows.'
        : "The station is the file's name (see --name-pattern; if the columns are stations, set --columns stations).",
    );
  }
  if (areStations && !keys.variable && !source.variable) {
    extra.push(
      "The variable is the file's name (or write VARIABLE=FILE; if the columns are variables, set --columns variables).",
    );
  }
  return {
    time,
    stations: keys.stations.map((column) => column.index),
    variable: keys.variable?.index,
    network: keys.network?.index,
    values,
    columns: columns.map(({ name, role = 'unused' }) => ({ name, role })),
    summary: summaryOf(columns, extra),
  };
}
