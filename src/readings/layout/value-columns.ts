import type { InputSettings } from '../settings.js';
import { hasUnit, isNumeral, isTruth } from '../values/numbers.js';
import { type Column, columnByKey, findColumn, freeColumns, type Sample } from './column.js';
import { holdsText, isCounter, type KeyColumns, valueByName } from './key-columns.js';
import { isAggregate, isQuantity, roleByName } from './vocabulary.js';

/** NO is also nitric oxide. */
const isRowNumber = (column: Column) =>
  column.index === 0 && /^(?:n|nr|no|num|number|x)$/.test(column.key) && (column.name === 'No' || isCounter(column));

/** Meters' and modems' numbers have more digits than readings do, and come again. */
function holdsLongIds({ name, texts }: Column): boolean {
  const { length } = texts[0] ?? '';
  const areAlike = length >= 10 && texts.every((text) => text.length === length && /^\d+$/.test(text));
  return (
    areAlike && !isQuantity(name) && (length >= 15 || (texts.length >= 6 && new Set(texts).size * 3 <= texts.length))
  );
}

/** One value with its unit in every row, such as a height of `2 m`, describes the sensor. */
const holdsSetting = ({ name, texts }: Column) =>
  texts.length > 2 &&
  /^[\d.]+ ?\p{L}/u.test(texts[0]) &&
  !isNumeral(texts[0]) &&
  new Set(texts).size === 1 &&
  !isQuantity(name);

const isSwitch = ({ texts }: Column) => texts.length > 0 && texts.every(isTruth);

/** Why a column holds no values, if it does not. */
function otherRoleOf(column: Column, { isRecord }: Sample, { missing }: InputSettings): string | undefined {
  const { name, shortName, texts } = column;
  const isTag = isRecord && (name.startsWith('tags.') || (name === 'measurement' && holdsText(column)));
  if (column.level > 0) return 'outer field';
  if (holdsSetting(column)) return 'text';
  const role = isTag || isRowNumber(column) || holdsLongIds(column) ? 'identifier' : roleByName(shortName);
  // One record does not show what a field holds in the next.
  if (role || isRecord || !holdsText(column)) return role;
  const isOutOfOrder =
    texts.every((text) => missing?.includes(text)) ||
    (isQuantity(name) && texts.some((text) => isNumeral(text) || isTruth(text) || hasUnit(text)));
  return isOutOfOrder ? undefined : 'text';
}

/** The columns that hold values. The others are marked with what they hold instead. */
export function guessValueColumns(
  columns: readonly Column[],
  keys: KeyColumns,
  sample: Sample,
  settings: InputSettings,
): Column[] {
  const named = valueByName(columns);
  if (named && keys.variable) return [named];
  // Elsewhere `state` is a region, but an entity's state is its reading, whatever attributes come with it.
  const state = keys.stations.some(({ key }) => key === 'entityid') ? columnByKey(columns, ['state']) : undefined;
  if (state && sample.isRecord && !holdsText(state) && !settings.variables) return [state];
  const wanted = [named, state, ...(settings.variables ?? []).map((name) => findColumn(freeColumns(columns), name))];
  const candidates = freeColumns(columns);
  for (const column of candidates.filter((other) => !wanted.includes(other))) {
    const isTotal =
      keys.stations.length === 0 && candidates.length > 2 && column === candidates.at(-1) && isAggregate(column.name);
    const role = isTotal ? 'total' : otherRoleOf(column, sample, settings);
    column.role = role === 'text' && keys.stations.length > 0 && isSwitch(column) ? undefined : role;
  }
  const free = freeColumns(columns);
  const beforeUnit = free.find(({ index }) => columns[index + 1]?.role === 'unit');
  if (keys.variable && keys.stations.length > 0 && beforeUnit) return [beforeUnit];
  if (free.length > 0 || keys.variable) return free;
  // A tracker reports nothing but its position, and a home sensor nothing but its state.
  const isState = (column: Column) => column.key === 'state' && (sample.isRecord || column.texts.some(isNumeral));
  return [...candidates, ...columns.filter(({ key }) => key === 'status')].filter(
    (column) =>
      (column.role === 'coordinate' && sample.isRecord) ||
      ((column.role === 'text' || /^stat(?:e|us)$/.test(column.key)) && isSwitch(column)) ||
      isState(column),
  );
}
