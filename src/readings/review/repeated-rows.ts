import type { Cells } from '../cells.js';
import type { Layout } from '../layout/layout.js';
import { areQuantities, isKeyName, isQuantity, keyOf, roleByName } from '../layout/vocabulary.js';
import type { InputSettings } from '../settings.js';
import { isDate } from '../values/calendar.js';
import { isMissing, isNumberLike } from '../values/numbers.js';
import { unitIn } from '../values/units.js';
import { parseTimeOffset } from '../values/zone.js';

const DAY_MS = 86_400_000;
const MOST_CELLS = 500_000;
const ENOUGH_REPEATS = 20_000;
const KEY_ROLES = ['time', 'station', 'variable', 'network', 'flag', 'coordinate', 'times'];

interface Row {
  readonly layout: Layout;
  readonly texts: readonly string[];
  readonly timeMs: number;
  /** Whose readings it gives. */
  readonly owner: string;
}

/** A column that tells repeated rows apart, with the settings that would use it if its part is clear. */
export interface Overlooked {
  readonly column: string;
  readonly revision: Partial<InputSettings> | undefined;
}

const namesWith = ({ columns }: Layout, role: string) =>
  columns.filter((column) => column.role === role).map(({ name }) => name);
const textIn = ({ layout, texts }: Row, name: string) =>
  texts[layout.columns.findIndex((column) => column.name === name)] ?? '';
const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);

/** Collects rows that share their station, variable and time, to find the column that was overlooked. */
export class RepeatedRows {
  private readonly groups = new Map<string, Row[]>();
  private cellCount = 0;
  private repeats = 0;

  get hasEnough(): boolean {
    return this.repeats >= ENOUGH_REPEATS || this.cellCount >= 2 * MOST_CELLS;
  }

  add(cells: Cells, timeMs: number, layout: Layout): void {
    if (this.hasEnough) return;
    const { stations, variable, network, values } = layout;
    const keys = [...stations, variable, network].map((column) => (column === undefined ? '' : cells.text(column)));
    const owner = [...keys, values[0]?.station, values[0]?.variable].join('\n');
    const key = `${timeMs}\n${owner}`;
    const group = this.groups.get(key) ?? [];
    if (group.length > 0) this.repeats++;
    else if (this.cellCount >= MOST_CELLS) return;
    group.push({ layout, texts: cells.texts(), timeMs, owner });
    this.groups.set(key, group);
    this.cellCount += cells.count;
  }

  overlooked(settings: InputSettings): Overlooked | undefined {
    // Rows that merely came twice need no column.
    const groups = [...this.groups.values()]
      .map((rows) => [...new Map(rows.map((row) => [row.texts.join('\n'), row])).values()])
      .filter((rows) => rows.length > 1);
    if (groups.length < 2) return undefined;
    const [[{ layout }]] = groups;
    const repeats = sum(groups.map((rows) => rows.length - 1));
    const resolves = (names: readonly string[]) =>
      sum(
        groups.map((rows) => new Set(rows.map((row) => names.map((name) => textIn(row, name)).join('\n'))).size - 1),
      ) >=
      0.9 * repeats;
    const spare = layout.columns.filter(({ role }) => !KEY_ROLES.includes(role)).slice(0, 100);
    const keys = spare.flatMap(({ name }) => keyIn(name, groups) ?? []).sort((a, b) => b.rank - a.rank);
    const alone = keys.find(({ name }) => resolves([name]));
    const names = keys.filter(({ rank }) => rank > 0);
    const key = alone ?? names.find((first) => names.some((second) => resolves([first.name, second.name])));
    if (key) return { column: key.name, revision: revisionFor(key, groups, settings) };
    const time = spare.find(({ name, role }) => role === 'other time' && resolves([name]));
    if (!time) return undefined;
    // Readings that share a time to the second are told apart by when they were stored, which is no better a time.
    const isCoarse = groups.every(([{ timeMs }]) => timeMs % DAY_MS === 0) || repeats >= 10 * groups.length;
    const timeColumn = isDate(textIn(groups[0][0], time.name))
      ? [time.name]
      : [...namesWith(layout, 'time'), time.name];
    return isCoarse ? { column: time.name, revision: settings.timeColumn ? undefined : { timeColumn } } : undefined;
  }
}

interface Key {
  readonly name: string;
  readonly texts: readonly string[];
  /** 2 for names, 1 for codes under the heading of an identifier, 0 for whole numbers that could be readings. */
  readonly rank: number;
  /** Whether each of its values belongs to one of the series that are known. */
  readonly isNested: boolean;
}

/** A column names things if the same few values come at every time, unlike a remark or a reading. */
function keyIn(name: string, groups: readonly Row[][]): Key | undefined {
  const byOwner = new Map<string, { texts: Set<string>; most: number }>();
  for (const rows of groups) {
    const seen = byOwner.get(rows[0].owner) ?? { texts: new Set(), most: 0 };
    for (const row of rows) seen.texts.add(textIn(row, name));
    byOwner.set(rows[0].owner, { texts: seen.texts, most: Math.max(seen.most, rows.length) });
  }
  const owners = [...byOwner.values()];
  const texts = [...new Set(owners.flatMap((owner) => [...owner.texts]))];
  const pairs = sum(owners.map((owner) => owner.texts.size));
  const isText = texts.some((text) => !isNumberLike(text) && !isMissing(text));
  const isIdentifier =
    roleByName(name) === 'identifier' || isKeyName(keyOf(name)) || texts.every((text) => text.length >= 8);
  const comesAgain = sum(groups.map((rows) => rows.length)) >= (isText ? 1.5 : 3) * pairs;
  const isSteady = pairs <= (isText || isIdentifier ? 2 : 1.25) * sum(owners.map(({ most }) => most));
  const isCode = isText
    ? !texts.every((text) => parseTimeOffset(text) !== undefined || isDate(text) || /^\d\d?:\d\d/.test(text))
    : texts.every((text) => /^\d*$/.test(text));
  if (texts.some(unitIn) && roleByName(name) === 'unit' && !/^[A-Z]$/.test(texts[0])) return undefined;
  if (!comesAgain || !isSteady || !isCode || (!isText && isQuantity(name))) return undefined;
  return {
    name,
    texts,
    rank: isText ? 2 : isIdentifier ? 1 : 0,
    isNested: owners.length > 1 && pairs === texts.length,
  };
}

function revisionFor(key: Key, groups: readonly Row[][], settings: InputSettings): Overlooked['revision'] {
  const { name, texts, rank, isNested } = key;
  const [[{ layout }]] = groups;
  const stations = namesWith(layout, 'station');
  if (/^(?:rep$|replicate|duplicate|repeat)/.test(keyOf(name))) return undefined;
  const areHours = texts.length >= 20 && texts.every((text) => Number(text) <= 24);
  if (areHours && !settings.timeColumn && groups.every(([{ timeMs }]) => timeMs % DAY_MS === 0)) {
    return { timeColumn: [...namesWith(layout, 'time'), name] };
  }
  const mayBeVariable = rank === 2 && layout.variable === undefined && !settings.variableColumn;
  const mayBeStation = !settings.stationColumn && settings.columns !== 'stations';
  if (mayBeVariable && areQuantities(texts)) return { variableColumn: name };
  if (stations.length === 0)
    return mayBeStation ? { stationColumn: [name] } : mayBeVariable ? { variableColumn: name } : undefined;
  if (mayBeStation && isNested && rank > 0) return { stationColumn: [...stations, name] };
  if (mayBeVariable && texts.length <= 20) return { variableColumn: name };
  // A number that every station has, such as that of an instrument, may well be meant to be averaged.
  return mayBeStation && (rank === 2 || texts.length > 20) ? { stationColumn: [...stations, name] } : undefined;
}
