import type { ParquetParsers, SchemaTree } from 'hyparquet';
import { clockTime, wallTime } from './container.js';

/** What JSON can hold. */
export type Plain = string | number | boolean | null | object;

const floored = (count: bigint, perMs: bigint) => Number(count / perMs - (count % perMs < 0n ? 1n : 0n));

/** Times stay milliseconds, since only their column says whether they are local. */
export const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (count) => floored(count, 1000n),
  timestampFromNanoseconds: (count) => floored(count, 1_000_000n),
  dateFromDays: (days) => wallTime(days * 86_400_000).slice(0, 10),
};

/** The shortest decimal that a float32 stands for, as a CSV of it would have. */
function shortest(value: number): number {
  for (let digits = 6; digits < 10; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}

function leafOf({ element: { type, converted_type, logical_type } }: SchemaTree): (value: unknown) => Plain {
  if (type === 'INT96' || logical_type?.type === 'TIMESTAMP' || converted_type?.startsWith('TIMESTAMP')) {
    const isUtc = logical_type?.type === 'TIMESTAMP' ? logical_type.isAdjustedToUTC : type !== 'INT96';
    let [last, text]: [unknown, string] = [undefined, ''];
    return (value) => {
      if (value !== last) [last, text] = [value, wallTime(Number(value)) + (isUtc ? 'Z' : '')];
      return text;
    };
  }
  const unit = logical_type?.type === 'TIME' ? logical_type.unit : /^TIME_(.*)/.exec(converted_type ?? '')?.[1];
  if (unit)
    return (value) => clockTime(Math.floor(Number(value) / (unit === 'MILLIS' ? 1 : unit === 'MICROS' ? 1e3 : 1e6)));
  if (type === 'FLOAT') return (value) => shortest(Number(value));
  return (value) => (typeof value === 'bigint' ? String(value) : ArrayBuffer.isView(value) ? null : (value as Plain));
}

function groupOf(schema: SchemaTree): (value: unknown) => Plain {
  const { element, children } = schema;
  const kind = element.converted_type ?? element.logical_type?.type;
  const inner = children[0].children;
  if (kind === 'LIST') {
    const item = inner.length === 1 ? plainOf(inner[0]) : itemOf(children[0]);
    return (value) => Array.from(value as unknown[], item);
  }
  const fields = new Map(children.map((child) => [child.element.name, plainOf(child)]));
  const ofMap = kind === 'MAP' && inner.length === 2 ? plainOf(inner[1]) : undefined;
  const entryOf = ([key, field]: [string, unknown]) => [key, (ofMap ?? fields.get(key))?.(field) ?? null];
  return (value) => Object.fromEntries(Object.entries(value as object).map(entryOf));
}

function itemOf(schema: SchemaTree): (value: unknown) => Plain {
  const convert = schema.children.length > 0 ? groupOf(schema) : leafOf(schema);
  return (value) => (value === null || value === undefined ? null : convert(value));
}

/** Turns the values of a column, as hyparquet gives them, into those that an export as text would have. */
export function plainOf(schema: SchemaTree): (value: unknown) => Plain {
  const item = itemOf(schema);
  return schema.element.repetition_type === 'REPEATED' ? (value) => Array.from((value ?? []) as unknown[], item) : item;
}
