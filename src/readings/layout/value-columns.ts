import type { InputSettings } from '../settings.js';
import { isNumeral } from '../values/numbers.js';
import { type Column, findColumn, freeColumns, type Sample } from './column.js';
import { holdsText, isCounter, type KeyColumns, valueByName } from './key-columns.js';
import { isAggregate, isQuantity, roleByName } from './vocabulary.js';

/** NO is also nitric oxide. */
const isRowNumber = (column: Column) =>
  column.index === 0 && /^(?:n|nr|no|num|number|x)$/.test(column.key) && (column.name === 'No' || isCounter(column));

/** Why a column holds no values, if it does not. */
function otherRoleOf(column: Column, { isRecord }: Sample, { missing }: InputSettings): string | undefined {
  const { name, shortName, texts } = column;
  const isTag = isRecord && (name.startsWith('tags.') || (name === 'measurement' && holdsText(column)));
  const role = isTag || isRowNumber(column) ? 'identifier' : roleByName(shortName);
  // One record does not show what a field holds in the next.
  if (role || isRecord || !holdsText(column)) return role;
  const isOutOfOrder = texts.every((text) => missing?.includes(text)) || (isQuantity(name) && texts.some(isNumeral));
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
  const wanted = [named, ...(settings.variables ?? []).map((name) => findColumn(freeColumns(columns), name))];
  const candidates = freeColumns(columns);
  for (const column of candidates.filter((other) => !wanted.includes(other))) {
    const isTotal =
      keys.stations.length === 0 && candidates.length > 2 && column === candidates.at(-1) && isAggregate(column.name);
    column.role = isTotal ? 'total' : otherRoleOf(column, sample, settings);
  }
  const free = freeColumns(columns);
  const beforeUnit = free.find(({ index }) => columns[index + 1]?.role === 'unit');
  if (keys.variable && keys.stations.length > 0 && beforeUnit) return [beforeUnit];
  if (free.length > 0 || keys.variable) return free;
  // A tracker reports nothing but its position, and a home sensor nothing but its state.
  return candidates.filter(
    (column) => (column.role === 'coordinate' && sample.isRecord) || (column.key === 'state' && !holdsText(column)),
  );
}
