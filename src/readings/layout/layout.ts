import { InputError } from '../../errors.js';
import type { Origin } from '../origin.js';
import { quoteAll } from '../quote.js';
import type { InputSettings } from '../settings.js';
import { isDate } from '../values/calendar.js';
import { isNumeral, isTruth } from '../values/numbers.js';
import { assign, type Column, columnsOf, findColumn, namedColumns, namesOf, type Sample } from './column.js';
import { type Flag, flagColumnsOf, flagsByValue } from './flags.js';
import { numbered } from './headings.js';
import { hourHeadingsOf } from './hour-headings.js';
import { holdsText, keyColumnsOf } from './key-columns.js';
import { namingOf } from './naming.js';
import { packedColumns } from './packed.js';
import { type TimeColumns, timeColumnsOf } from './time-columns.js';
import { type UnitSource, unitSourceOf } from './unit-columns.js';
import { guessValueColumns } from './value-columns.js';
import { isQuantity, roleByName, VALUE_NAMES } from './vocabulary.js';

export interface ValueColumn extends UnitSource {
  readonly column: number;
  readonly name: string;
  /** Used where the layout has no station column. */
  readonly station: string;
  /** Where the layout has a variable column: empty, or what follows that name after a dot. */
  readonly variable: string;
  /** The time of day, or the whole time, that the heading adds to the row's. */
  readonly timeText: string | undefined;
  readonly flags: readonly Flag[];
  /** Whether a comma and a code follow each value. */
  readonly isPacked: boolean;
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

const TITLES = new Map([
  ['time', 'Time'],
  ['network', 'Network'],
  ['station', 'Station'],
  ['variable', 'Variable'],
  ['value', 'Values'],
  ['variables', 'Variables'],
  ['stations', 'One station per column'],
  ['times', 'One time per column'],
  ['unit', 'Units'],
  ['flag', 'Validity flags'],
]);

function summaryOf(columns: readonly Column[], remarks: readonly string[], leftOut: readonly string[]): string {
  if (remarks.length + leftOut.length === 0 && columns.every(({ name, role }) => name === role)) return '';
  const sentence = (title: string, group: Column[]) => (group.length > 0 ? [`${title}: ${namesOf(group)}.`] : []);
  const used = [...TITLES].flatMap(([role, title]) =>
    sentence(
      title,
      columns.filter((column) => column.role === role),
    ),
  );
  const unused = columns.filter(({ role = '', name }) => !TITLES.has(role) && name !== '');
  const names = [...unused.map(({ name }) => name), ...leftOut];
  return [...used, ...remarks, ...(names.length > 0 ? [`Left out: ${quoteAll(names)}.`] : [])].join(' ');
}

/** Columns of one name would be averaged, so each after the first gets a number. */
function withDistinctNames(values: ValueColumn[], what: 'station' | 'variable', source: Origin): ValueColumn[] {
  const other = what === 'station' ? 'variable' : 'station';
  const names = numbered(
    values.map((value) => value[what]),
    (i) => `${values[i][other]}\n${values[i].timeText}`,
  );
  const repeated = values.filter((value, i) => value[what] !== names[i]);
  if (repeated.some(({ timeText }) => timeText !== undefined) || repeated.some((value) => value[what] === '')) {
    const headings = quoteAll(
      values
        .filter((value) => value[what] === repeated[0][what] && value.timeText === repeated[0].timeText)
        .map(({ name }) => name),
    );
    throw new InputError(
      `Two columns stand for the same readings: ${headings}. Rename one, or pick one with --value-column.`,
    );
  }
  if (repeated.length > 0) {
    source.notice(
      `Several columns are named ${quoteAll([...new Set(repeated.map((value) => value[what]))])}, and are numbered.`,
    );
  }
  return values.map((value, i) => ({ ...value, [what]: names[i] }));
}

/** The time columns, and what the headings of the value columns add to them. */
function timesOf(columns: readonly Column[], sample: Sample, settings: InputSettings) {
  const dated = columns.filter(({ name }) => isDate(name));
  const time = timeColumnsOf(columns, settings, dated.length > 1);
  const headings =
    time.columns.length === 0
      ? new Map(dated.map((column) => [column, column.name]))
      : settings.columns
        ? new Map<Column, string>()
        : hourHeadingsOf(columns, sample, time);
  assign([...headings.keys()], 'times');
  return { time, headings };
}

/** Works out which column is what. Throws an InputError if the sample cannot hold readings. */
export function layoutOf(sample: Sample, source: Origin): Layout {
  const { settings } = source;
  const columns = columnsOf(sample);
  const given = settings.valueColumn?.filter((name) => !sample.isRecord || findColumn(columns, name));
  const leftOut = sample.nesting?.leftOut ?? [];
  const givenValues = given && assign(namedColumns(columns, given, '--value-column'), 'value');
  const { time, headings } = timesOf(columns, sample, settings);
  const flags = flagColumnsOf(columns, settings);
  const keys = keyColumnsOf(columns, sample, settings);
  const chosen =
    headings.size > 0 ? [...headings.keys()] : (givenValues ?? guessValueColumns(columns, keys, sample, settings));
  if (chosen.length === 0) {
    const names = quoteAll([...sample.names, ...leftOut]);
    throw new InputError(`There is no value among ${names}. Name it with --value-column.`);
  }

  const naming = namingOf(chosen, keys, sample, source);
  const flagsOf = flagsByValue(flags, chosen, sample, settings);
  const isKnown = ({ key, name, texts }: Column) =>
    VALUE_NAMES.includes(key) ||
    isQuantity(sample.isRecord ? name.replace(/.*\.(?=\D)/, '') : name) ||
    texts.some(isNumeral);
  const packed = settings.decimal === 'comma' ? [] : packedColumns(columns, source.understanding.separator);
  const units = columns.filter(
    ({ role = 'unit', shortName }) => /^(?:unit|outer field)$/.test(role) && roleByName(shortName) === 'unit',
  );
  const areAlike = naming.role !== 'variables' || chosen.length === 1;
  const named = chosen.map((column) => ({
    column: column.index,
    name: column.name,
    station: naming.stationOf(column),
    variable: naming.variableOf(column),
    timeText: headings.get(column),
    flags: flagsOf.get(column) ?? [],
    ...unitSourceOf(column, chosen, units, sample, areAlike),
    isPacked: packed.includes(column),
    isTentative:
      !givenValues &&
      (!isKnown(column) || (sample.isRecord && column.key === 'state')) &&
      (naming.role === 'variables' || sample.isRecord),
  }));
  const isSplit = (settings.splitNames ?? 'none') !== 'none';
  const values = withDistinctNames(named, naming.role === 'stations' ? 'station' : 'variable', source).filter(
    ({ variable }) => keys.variable || isSplit || isSelected(variable, settings),
  );

  assign(chosen, 'not selected');
  assign(
    units.filter(({ index }) => values.some(({ unitColumn }) => unitColumn === index)),
    'unit',
  );
  for (const { column, isTentative } of values) {
    columns[column].role =
      isTentative && holdsText(columns[column]) && !columns[column].texts.some(isTruth) ? 'text' : naming.role;
  }
  return {
    time,
    stations: keys.stations.map((column) => column.index),
    variable: keys.variable?.index,
    network: keys.network?.index,
    values,
    columns: [
      ...columns.map(({ name, role = 'unused' }) => ({ name, role })),
      ...leftOut.map((name) => ({ name, role: 'unused' })),
    ],
    summary: summaryOf(columns, naming.remarks, leftOut),
  };
}
