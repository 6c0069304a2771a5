export type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function textOf(value: unknown): string {
  if (typeof value === 'object' || value === undefined) return '';
  return Object.is(value, -0) ? '-0' : String(value);
}

export interface List {
  readonly path: string;
  readonly items: readonly unknown[];
}

/** One object of a record with the objects in it, down to the next arrays. Paths run from the record's root. */
export interface Branch {
  readonly names: string[];
  readonly texts: string[];
  readonly lists: List[];
}

const TIME_KEY = /^(?:\d{4}-\d\d-\d\d|1\d{9}(?:\d{3})?$)/;

/** An object whose keys are times is a list, of items with that time. */
function itemsByTime(object: JsonObject): JsonObject[] | undefined {
  for (const first in object) {
    if (!TIME_KEY.test(first) || !Object.keys(object).every((key) => TIME_KEY.test(key))) return undefined;
    return Object.entries(object).map(([time, value]) => ({ time, ...(isObject(value) ? value : { value }) }));
  }
  return undefined;
}

const STATIONS = /^(?:station|site|sensor|device|node|meter|room|location)s$/i;

/** So is one of like objects under a name such as `sensors`, with their stations, unless the object around it has a name. */
function itemsByStation(object: JsonObject, around: JsonObject): JsonObject[] | undefined {
  const entries = Object.entries(object);
  const shapes = new Set(entries.map(([, value]) => isObject(value) && Object.keys(value).join()));
  const isNamed = Object.keys(around).some(
    (key) => around[key] !== object && /station|site|device|node|id$|name$|host/i.test(key),
  );
  if (entries.length < 2 || shapes.size > 1 || shapes.has(false) || isNamed) return undefined;
  return entries.map(([station, value]) => ({ station, ...(value as JsonObject) }));
}

export function branchOf(
  object: JsonObject,
  prefix: string,
  into: Branch = { names: [], texts: [], lists: [] },
): Branch {
  const items = itemsByTime(object);
  if (items) into.lists.push({ path: prefix.slice(0, -1), items });
  else {
    for (const name of Object.keys(object)) {
      const value = object[name];
      const isMap = isObject(value) && (prefix === '' || prefix === 'data.') && STATIONS.test(name);
      const list = (isMap && itemsByStation(value, object)) || value;
      if (Array.isArray(list)) into.lists.push({ path: prefix + name, items: list });
      else if (isObject(value)) branchOf(value, `${prefix}${name}.`, into);
      else {
        into.names.push(prefix + name);
        into.texts.push(textOf(value));
      }
    }
  }
  return into;
}

export const prefixOf = ({ path }: List) => (path === '' ? '' : `${path}.`);
export const leafOf = (path: string) => path.slice(path.lastIndexOf('.') + 1);

/** The text at a path within a value. A number picks an item of an array; without one, it is the first. */
export function textAt(value: unknown, path: string): string | undefined {
  if (Array.isArray(value)) {
    const [, index = 0, rest = path] = /^(\d+)(?:\.|$)(.*)/.exec(path) ?? [];
    return textAt(value[Number(index)], rest);
  }
  if (!isObject(value)) return path === '' && value !== undefined ? textOf(value) : undefined;
  const key = Object.keys(value).find((name) => path === name || path.startsWith(`${name}.`));
  return key === undefined ? undefined : textAt(value[key], path.slice(key.length + 1));
}
