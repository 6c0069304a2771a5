import { unitIn } from '../values/units.js';
import type { Column, Sample } from './column.js';
import { UNIT, wordsOf } from './vocabulary.js';

/** Where a value's unit is stated: in a column, or once in a row below the header. */
export interface UnitSource {
  readonly unitColumn: number | undefined;
  readonly unit: string | undefined;
}

const stemOf = ({ shortName }: Column) =>
  wordsOf(shortName)
    .filter((word) => !UNIT.test(word) && word !== 'value')
    .join('');

/** A unit column belongs to the value it is named after; else to the value before it, or to all if they are one variable. */
export function unitSourceOf(
  value: Column,
  values: readonly Column[],
  units: readonly Column[],
  sample: Sample,
  areAlike: boolean,
): UnitSource {
  const follows = (unit: Column) => values.findLast(({ index }) => index < unit.index) === value;
  const column =
    units.find((unit) => stemOf(unit) === stemOf(value)) ??
    (units.length === 1 && areAlike ? units[0] : undefined) ??
    (units.length > 1 && !sample.isRecord ? units.find(follows) : undefined);
  const stated = sample.units?.map((row) => unitIn(row[value.index] ?? '')).find(Boolean);
  return { unitColumn: column?.index, unit: stated };
}
