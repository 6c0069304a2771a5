import { InputError } from '../../errors.js';
import type { Fields } from './records.js';

export const NOT_AN_OBJECT = 'A reading must be a JSON object, with a time, a station and a value.';

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

interface Branches {
  /** Arrays of objects, and arrays of values, by path. */
  readonly lists: [path: string, items: unknown[]][];
  readonly fields: Fields;
}

function textOf(value: unknown): string {
  return value === null ? '' : Object.is(value, -0) ? '-0' : String(value);
}

function gather(record: object, prefix: string, into: Branches): void {
  for (const [name, value] of Object.entries(record)) {
    if (Array.isArray(value)) into.lists.push([prefix + name, value]);
    else if (isObject(value)) gather(value, `${prefix}${name}.`, into);
    else {
      into.fields.names.push(prefix + name);
      into.fields.texts.push(textOf(value));
    }
  }
}

const TIME = /(?:^|[._])(?:time|timestamp|date|datetime|ts|dt|utc|at)s?$/i;
const NAME = /station|site|sensor|device|location|network|variable|parameter|(?:^|\.)(?:id|name)$/i;

function only({ names, texts }: Fields, pattern: RegExp): Fields {
  return { names: names.filter((name) => pattern.test(name)), texts: texts.filter((_, i) => pattern.test(names[i])) };
}

const joined = (...parts: Fields[]): Fields => ({
  names: parts.flatMap(({ names }) => names),
  texts: parts.flatMap(({ texts }) => texts),
});

function branchesOf(record: object, prefix: string): Branches {
  const branches: Branches = { lists: [], fields: { names: [], texts: [] } };
  gather(record, prefix, branches);
  return branches;
}

/** Tells an array of readings from one of remarks, such as a list of sources. */
function holdsReadings([first]: unknown[]): boolean {
  if (!isObject(first)) return false;
  const { fields, lists } = branchesOf(first, '');
  return (
    fields.names.some((name) => TIME.test(name) || /value|time|date/i.test(name)) ||
    lists.some(([, items]) => holdsReadings(items))
  );
}

/**
 * The rows in a JSON object. Usually that is one. An array of readings gives a row per item, and arrays of values beside
 * an array of times give a row per time. Such rows inherit the names around them, and the time unless they have one.
 */
export function* fieldsOf(record: unknown, prefix = '', outer?: Fields): Generator<Fields> {
  if (!isObject(record)) throw new InputError(NOT_AN_OBJECT);
  const { lists, fields: own } = branchesOf(record, prefix);
  const hasTime = own.names.some((name) => TIME.test(name));
  const fields = outer ? joined(only(outer, NAME), own, ...(hasTime ? [] : [only(outer, TIME)])) : own;
  const [nested] = lists.filter(([, items]) => holdsReadings(items)).sort(([, a], [, b]) => b.length - a.length);
  const [, times] = lists.find(([path, items]) => TIME.test(path) && !isObject(items[0])) ?? [];
  if (times) {
    const parallel = lists.filter(([, items]) => items.length === times.length && !isObject(items[0]));
    const names = parallel.map(([path]) => path.slice(path.lastIndexOf('.') + 1));
    const shared = only(fields, NAME);
    for (const row of times.keys())
      yield joined(shared, { names, texts: parallel.map(([, items]) => textOf(items[row])) });
  } else if (nested && !own.names.includes(`${prefix}value`)) {
    for (const item of nested[1]) yield* fieldsOf(item, `${nested[0]}.`, fields);
  } else yield fields;
}

const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('"\\{}[]');

/** Where the object or array at `start` ends (-1 if not before `end`), and how deep it nests. */
export function extentOf(bytes: Buffer, start: number, end: number): { end: number; depth: number } {
  let level = 0;
  let depth = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < end && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) depth = Math.max(depth, ++level);
    else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --level === 0) return { end: at + 1, depth };
  }
  return { end: -1, depth };
}
