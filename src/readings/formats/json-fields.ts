import { InputError } from '../../errors.js';
import type { Fields } from './records.js';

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

/**
 * The rows in a JSON object. Usually that is one. An array of objects gives a row per item, and arrays of values beside
 * an array of times give a row per time; such rows inherit the fields around them.
 */
export function* fieldsOf(record: unknown, prefix = '', outer: Fields = { names: [], texts: [] }): Generator<Fields> {
  if (!isObject(record)) throw new InputError('A reading must be a JSON object, with a time, a station and a value.');
  const branches: Branches = { lists: [], fields: { names: [...outer.names], texts: [...outer.texts] } };
  gather(record, prefix, branches);
  const { lists, fields } = branches;
  const [longest] = lists.filter(([, items]) => isObject(items[0])).sort(([, a], [, b]) => b.length - a.length);
  const times = lists.find(([path, items]) => /(?:^|\.)(?:time|timestamp|date)s?$/i.test(path) && !isObject(items[0]));
  const hasOwnValue = fields.names.includes(`${prefix}value`);
  if (times) {
    const parallel = lists.filter(([, items]) => items.length === times[1].length && !isObject(items[0]));
    const kept = fields.names.flatMap((name, i) =>
      /station|site|sensor|device|network|variable|^id$/i.test(name) ? [i] : [],
    );
    const names = [
      ...kept.map((i) => fields.names[i]),
      ...parallel.map(([path]) => path.slice(path.lastIndexOf('.') + 1)),
    ];
    for (let row = 0; row < times[1].length; row++) {
      yield { names, texts: [...kept.map((i) => fields.texts[i]), ...parallel.map(([, items]) => textOf(items[row]))] };
    }
  } else if (longest && !hasOwnValue) {
    for (const item of longest[1]) if (isObject(item)) yield* fieldsOf(item, `${longest[0]}.`, fields);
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
