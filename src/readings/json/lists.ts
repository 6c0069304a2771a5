import { areQuantities } from '../layout/vocabulary.js';
import { isDate } from '../values/calendar.js';
import { type Branch, branchOf, isObject, type JsonObject, type List, leafOf, prefixOf, textOf } from './branch.js';
import { traitsOf } from './paths.js';
import { isSenml, SenmlPack } from './senml.js';

/** A list is judged by this many of its items. */
const ITEMS_TRIED = 3;

export const isNumber = (text: string) => text !== '' && !Number.isNaN(Number(text));
const isTime = (value: unknown) => Number(textOf(value)) >= 1e9 || (typeof value === 'string' && isDate(value));

/** Names for the cells of an array that is a row: from a list of names beside it, or as a time and a value. */
function namesOfCells(cells: readonly unknown[], siblings: readonly List[]): readonly string[] | undefined {
  const named = siblings.find(
    ({ path, items }) => /^(?:columns|fields|headers?)$/.test(leafOf(path)) && items.length === cells.length,
  );
  if (named) return named.items.map((item) => textOf(isObject(item) ? (item.name ?? item.text) : item));
  if (cells.length !== 2) return undefined;
  return isTime(cells[0]) ? ['time', 'value'] : isTime(cells[1]) ? ['value', 'time'] : undefined;
}

/** The list with objects for items, where they are rows of cells, a lone `[time, value]` or a SenML pack. */
export function withObjects(list: List, siblings: readonly List[]): List {
  const { path, items } = list;
  if (isObject(items[0])) {
    const pack = isSenml(items[0], false) && new SenmlPack();
    return pack ? { path, items: items.flatMap((item) => (isObject(item) && pack.resolve(item)) || []) } : list;
  }
  const rows = leafOf(path) === 'value' && !Array.isArray(items[0]) ? [items] : items;
  const names = Array.isArray(rows[0]) ? namesOfCells(rows[0], siblings) : undefined;
  if (!names) return list;
  const objectOf = (cells: unknown[]) =>
    names.length === 2
      ? { [names[0]]: cells[0], [names[1]]: cells[1] }
      : Object.fromEntries(names.map((name, i) => [name, cells[i]]));
  return { path, items: rows.map((row) => (Array.isArray(row) ? objectOf(row) : row)) };
}

function contentsOf({ names, texts }: Branch) {
  const traits = names.map(traitsOf);
  const numbers = traits.filter(({ isMeasure }, i) => isMeasure && isNumber(texts[i]));
  return {
    numbers: numbers.length,
    hasQuantity: numbers.some(({ isQuantity }) => isQuantity),
    hasTime: traits.some(({ isTime }) => isTime),
    hasValue: names.some((name) => /value/i.test(leafOf(name))),
    hasName: names.some((name) => traitsOf(leafOf(name)).isName),
    hasStation: traits.some(({ isStation }) => isStation),
  };
}

/** About how many readings a list holds, with those that have their own time counted more; 0 for a list of remarks. */
function weightOf(list: List, around: ReturnType<typeof contentsOf>): number {
  if (around.numbers > 0 && /^(?:alert|alarm|error|warning|fault)s$/i.test(leafOf(list.path))) return 0;
  const weights = list.items.slice(0, ITEMS_TRIED).map((item) => {
    if (!isObject(item)) return 0;
    const branch = branchOf(item, prefixOf(list));
    const own = contentsOf(branch);
    const inner = branch.lists.map((other) =>
      traitsOf(other.path).isTime && !isObject(other.items[0])
        ? other.items.length
        : weightOf(withObjects(other, branch.lists), own),
    );
    // Things with a name each and no time, as in a snapshot of stations, count unless the readings are around them.
    const areStations =
      own.hasName &&
      own.numbers > 0 &&
      (own.hasQuantity ? !around.hasQuantity : !around.hasQuantity && !around.hasStation);
    const areEvents = own.hasTime && !own.hasValue && own.numbers === 0 && around.hasTime && around.numbers > 0;
    const isReading = areStations || own.hasValue || (own.hasTime && !areEvents);
    return Math.max(isReading ? (own.numbers + 0.1) * (own.hasTime ? 4 : 1) : 0, ...inner);
  });
  return Math.max(0, ...weights) * list.items.length;
}

/** Lists of one shape side by side, as in `{"pm": [...], "rh": [...]}`, as one whose items carry their list's name. */
function withSiblings(list: List, siblings: readonly List[], hasStation: boolean): List {
  const parentOf = ({ path }: List) => path.slice(0, Math.max(0, path.lastIndexOf('.')));
  const keysOf = ({ items: [first] }: List) => (isObject(first) ? Object.keys(first) : []);
  const keys = keysOf(list);
  const alike = siblings.filter((other) => parentOf(other) === parentOf(list) && `${keysOf(other)}` === `${keys}`);
  const isBare = keys.length === 2 && keys.some((key) => /^(?:value|val|v)$/.test(key));
  const names = alike.map(({ path }) => leafOf(path));
  const isVariable = isBare && (hasStation || areQuantities(names));
  const namesItself = keys.some((key) => traitsOf(key).isName);
  if (
    alike.length < 2 ||
    namesItself ||
    (!isVariable && (hasStation || names.some((name) => /ly$|^current/.test(name))))
  )
    return list;
  const named = (item: unknown, name: string): unknown =>
    isObject(item) ? ({ ...item, [isVariable ? 'variable' : 'station']: name } satisfies JsonObject) : item;
  return { path: parentOf(list), items: alike.flatMap(({ items }, i) => items.map((item) => named(item, names[i]))) };
}

/** The list that holds a branch's readings, if one does, with the paths of those that went into it. */
export function listOfReadings(branch: Branch, lists: readonly List[], isStationKnown: boolean) {
  if (!lists.some(({ items }) => isObject(items[0]))) return undefined;
  const around = contentsOf(branch);
  const [best] = lists.map((list) => ({ list, weight: weightOf(list, around) })).sort((a, b) => b.weight - a.weight);
  return best.weight > 0 ? withSiblings(best.list, lists, isStationKnown || around.hasStation) : undefined;
}
