import { InputError } from '../../errors.js';
import { plainPath } from '../json/paths.js';
import { quote, quoteAll } from '../quote.js';
import { isMissing } from '../values/numbers.js';
import { keyOf } from './vocabulary.js';

/** Where the fields of a row came from, in a record with arrays or an envelope. */
export interface Nesting {
  /** Of the first fields: how far outside the object with the values each lies. The others lie within it. */
  readonly levels: readonly number[];
  /** Paths that are not among the fields. */
  readonly leftOut: readonly string[];
  /** The fields that name the station, where the record as a whole shows that. */
  readonly stations?: readonly string[];
  readonly shortNames?: readonly (string | undefined)[];
}

/** The head of a table, or one JSON record or line of line protocol as a table of one row. */
export interface Sample {
  /** In records, nested fields are named by their path, as in `tags.host`. */
  readonly names: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** The rows above the header. */
  readonly titles: readonly (readonly string[])[];
  /** The rows between the header and the data. */
  readonly units?: readonly (readonly string[])[];
  readonly isRecord: boolean;
  readonly nesting?: Nesting;
}

export interface Column {
  readonly index: number;
  readonly name: string;
  /** The name without the path of a field that merely holds others, such as `fields.`. */
  readonly shortName: string;
  readonly key: string;
  /** The sample's cells that are not missing. */
  readonly texts: readonly string[];
  /** Above 0 for an outer field, which may give a time or a name, but no value unless a flag says so. */
  readonly level: number;
  /** What the column was taken as. */
  role?: string;
}

const CONTAINERS =
  /^(?:(?:fields|tags|values|data|payload|results|metrics|readings|measurements|properties|records|items|result\.values?(?=\.(?:time|value)$))\.)+/;

export function columnsOf({ names, rows, isRecord, nesting }: Sample): Column[] {
  return names.map((name, index) => {
    const shortName = nesting?.shortNames?.[index] ?? (isRecord ? name.replace(CONTAINERS, '') : name);
    const texts = rows.map((row) => row[index] ?? '').filter((text) => !isMissing(text));
    const key = name.endsWith('metric.__name__') ? 'metricname' : keyOf(shortName);
    return { index, name, shortName, key, texts, level: nesting?.levels[index] ?? 0 };
  });
}

/** Whether more than half of a column's cells pass a test. Twenty cells, spread over the sample, are enough to tell. */
export function isMostly({ texts }: Column, test: (text: string) => boolean): boolean {
  const step = Math.ceil(texts.length / 20);
  const tried = texts.filter((_, row) => row % step === 0);
  return tried.filter(test).length * 2 > tried.length;
}

export const freeColumns = (columns: readonly Column[]) => columns.filter((column) => column.role === undefined);

/** The free column with the earliest of some keys. A nested field also goes by the last part of its path. */
export function columnByKey(columns: readonly Column[], keys: readonly string[]): Column | undefined {
  const free = freeColumns(columns);
  const leaves = free.map(({ name }) => (/\.\D+$/.test(name) ? keyOf(name.slice(name.lastIndexOf('.') + 1)) : ''));
  const byKey = new Map(free.toReversed().map((column) => [column.key, column]));
  const key = keys.find((candidate) => byKey.has(candidate));
  if (key !== undefined) return byKey.get(key);
  return free[leaves.indexOf(keys.find((candidate) => leaves.includes(candidate)) ?? '\0')];
}

export function findColumn(columns: readonly Column[], name: string): Column | undefined {
  const folded = name.toLowerCase();
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === folded || column.shortName.toLowerCase() === folded) ??
    columns.find((column) => column.key !== '' && column.key === keyOf(name)) ??
    columns.findLast((column) => `.${column.name}`.endsWith(`.${plainPath(name)}`))
  );
}

/** The columns that a flag names; none for the word `none`. */
export function namedColumns(columns: readonly Column[], names: readonly string[], flag: string): Column[] {
  if (names.length === 1 && names[0] === 'none') return [];
  return names.map((name) => {
    const column = findColumn(columns, name);
    if (column) return column;
    throw new InputError(`${flag} names ${quote(name)}, which is not among ${namesOf(columns)}.`);
  });
}

export const namesOf = (columns: readonly Column[]) => quoteAll(columns.map((column) => column.name));

export function assign<Columns extends readonly (Column | undefined)[]>(columns: Columns, role: string): Columns {
  for (const column of columns) if (column) column.role = role;
  return columns;
}
