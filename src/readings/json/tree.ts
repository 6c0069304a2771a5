import { InputError } from '../../errors.js';
import type { Fields } from '../formats/records.js';
import type { InputSettings } from '../settings.js';
import { type Branch, branchOf, isObject, type List, leafOf, prefixOf, textAt, textOf } from './branch.js';
import { stationLabelsOf } from './labels.js';
import { isNumber, listOfReadings, withObjects } from './lists.js';
import { namesTimes, plainPath, traitsOf } from './paths.js';

export const NOT_AN_OBJECT = 'A reading must be a JSON object, with a time, a station and a value.';

/** What the objects around an item hand down to it. */
interface Scope {
  readonly names: string[];
  readonly texts: string[];
  readonly levels: number[];
  readonly leftOut: string[];
  readonly stations?: readonly string[];
}

const leftOutName = ({ path }: List) => `${path}[]`;
const holds = ({ path }: List, name: string) => name.startsWith(`${path}.`);

/**
 * Turns a JSON record, which is a tree, into rows. At each level one list may hold the readings: it gives a row per
 * item, and the fields around it apply to each. Other lists are left out, but for the paths in them that flags name.
 */
export class RecordTree {
  private readonly named: readonly string[];
  private readonly values: readonly string[];
  private readonly times: readonly string[];

  constructor(settings: InputSettings) {
    const { timeColumn = [], valueColumn = [], stationColumn, variableColumn, networkColumn, flagColumn } = settings;
    const others = [stationColumn, variableColumn, networkColumn, flagColumn].flatMap((names) => names ?? []);
    this.values = valueColumn.map(plainPath);
    this.times = timeColumn.map(plainPath);
    this.named = [...this.values, ...this.times, ...others.map(plainPath)];
  }

  /** Calls `onRow` with each row. One without `nesting` is the record's fields, whole and in order. */
  walk(record: unknown, onRow: (fields: Fields) => void, prefix = '', outer?: Scope): void {
    if (!isObject(record)) throw new InputError(NOT_AN_OBJECT);
    const branch = branchOf(record, prefix);
    const { names, texts } = branch;
    const payload = payloadOf(branch);
    if (payload === undefined && branch.lists.every((list) => this.isRemark(list))) {
      const leftOut = branch.lists.map(leftOutName);
      if (outer)
        onRow(rowOf(leftOut.length > 0 ? { ...outer, leftOut: outer.leftOut.concat(leftOut) } : outer, names, texts));
      else onRow(leftOut.length > 0 ? { names, texts, nesting: { levels: [], leftOut } } : { names, texts });
      return;
    }
    const lists = branch.lists.map((list) => withObjects(list, branch.lists));
    const inPayload = payload ? lists.filter(({ path }) => path.startsWith(payload)) : lists;
    const open = payload === '' ? lists.filter(({ path }) => !traitsOf(path).isTransport) : inPayload;
    const columns = parallelLists(open, this.times);
    const list = columns.length > 0 ? undefined : this.listToFollow(branch, prefix, lists, open, outer);
    const others = lists.filter(
      (other) =>
        !columns.includes(other) && other !== list && !(list && !lists.includes(list) && isObject(other.items[0])),
    );
    const scope = this.scopeOf(branch, payload, others, list !== undefined || columns.length > 0, outer);

    if (list) {
      const inner = { ...scope, stations: stationLabelsOf(list) ?? scope.stations };
      for (const item of list.items) this.walk(item, onRow, prefixOf(list), inner);
    } else if (columns.length > 0) {
      const paths = columns.map(({ path }) => path);
      const shortNames = [...scope.names.map(() => undefined), ...paths.map(leafOf)];
      for (const row of columns[0].items.keys()) {
        onRow(
          rowOf(
            scope,
            paths,
            columns.map(({ items }) => textOf(items[row])),
            shortNames,
          ),
        );
      }
    } else onRow(rowOf(scope, [], [], payload ? scope.names.map((name) => shortNameIn(payload, name)) : undefined));
  }

  /** Whether a list plainly holds no readings, as one of tags or coordinates. */
  private isRemark(list: List): boolean {
    const { path, items } = list;
    const isPlain = typeof items[0] !== 'object' && !traitsOf(path).isTime && !path.endsWith('value');
    return isPlain && !this.named.some((name) => name === path || holds(list, name));
  }

  private listToFollow(branch: Branch, prefix: string, lists: readonly List[], open: readonly List[], outer?: Scope) {
    const holding = (paths: readonly string[]) =>
      lists.find(
        (list) =>
          isObject(list.items[0]) &&
          paths.some((path) => holds(list, path) && !/^\d+(?:\.|$)/.test(path.slice(list.path.length + 1))),
      );
    const named = holding(this.values);
    if (named || branch.names.some((name) => name === `${prefix}value` || this.values.includes(name))) return named;
    const isStationKnown = outer?.names.some((name) => traitsOf(name).isStation) ?? false;
    const guessed = listOfReadings(branch, open, isStationKnown);
    const byFlag = holding(this.times) ?? (guessed ? undefined : holding(this.named));
    const hasOwnValues = branch.names.some((name, i) => traitsOf(name).isQuantity && isNumber(branch.texts[i]));
    return byFlag && open.includes(byFlag) && (guessed || !hasOwnValues) ? byFlag : guessed;
  }

  /** The fields of a branch and of those around it that its rows get, each with its distance from their values. */
  private scopeOf(
    branch: Branch,
    payload: string | undefined,
    others: readonly List[],
    goesDeeper: boolean,
    outer?: Scope,
  ): Scope {
    const step = goesDeeper ? 1 : 0;
    const scope = {
      names: [...(outer?.names ?? [])],
      texts: [...(outer?.texts ?? [])],
      levels: outer?.levels.map((level) => level + step) ?? [],
      leftOut: [...(outer?.leftOut ?? []), ...others.map(leftOutName)],
      stations: outer?.stations,
    };
    const add = (name: string, text: string, level: number) => {
      scope.names.push(name);
      scope.texts.push(text);
      scope.levels.push(level);
    };
    branch.names.forEach((name, i) => {
      const traits = traitsOf(name);
      const isInside = payload ? name.startsWith(payload) : payload === undefined || !traits.isSender;
      const isTransport = payload !== undefined && traits.isTransport && !(payload && isInside);
      const level = step + (isInside && !isTransport ? 0 : 1);
      const mayApply = traits.isName || traits.isTime || !isNumber(branch.texts[i]) || scope.stations?.includes(name);
      if ((!isTransport && (level === 0 || mayApply)) || this.isNamed(name)) add(name, branch.texts[i], level);
      else scope.leftOut.push(name);
    });
    for (const list of others) {
      for (const path of this.named.filter((name) => holds(list, name))) {
        const text = textAt(list.items, path.slice(list.path.length + 1));
        if (text !== undefined) add(path, text, step + 1);
      }
    }
    if (payload !== undefined && !scope.names.some((name) => traitsOf(name).isTime)) {
      // Some envelopes have no time but that at which a gateway heard them.
      for (const { path, items } of others) {
        const time = textAt(items, 'time');
        if (time) add(`${path}.time`, time, step + 1);
      }
    }
    return scope;
  }

  private isNamed(name: string): boolean {
    return this.named.some((path) => name === path || name.endsWith(`.${path}`));
  }
}

/** In a radio network's envelope, the path of what the device measured, or '' if it has no such part. */
function payloadOf({ names, lists }: Branch): string | undefined {
  let payload: string | undefined;
  let isRadio = false;
  for (const path of lists.length > 0 ? [...names, ...lists.map((list) => list.path)] : names) {
    const traits = traitsOf(path);
    payload ??= traits.payload;
    isRadio ||= traits.isRadio || (traits.isTransport && /f_?cnt$/i.test(path));
  }
  return isRadio || (payload && /decoded/i.test(payload)) ? (payload ?? '') : undefined;
}

const shortNameIn = (payload: string, name: string) =>
  name.startsWith(payload) ? name.slice(payload.length) : undefined;

/** An array of times, and the arrays of values that are as long. */
function parallelLists(lists: readonly List[], timePaths: readonly string[]): List[] {
  const plain = lists.filter(({ items }) => typeof items[0] !== 'object' || items[0] === null);
  const times = plain.find(({ path }) => timePaths.includes(path)) ?? plain.find(({ path }) => namesTimes(path));
  return times ? plain.filter(({ items }) => items.length === times.items.length) : [];
}

function rowOf(scope: Scope, names: string[], texts: string[], shortNames?: (string | undefined)[]): Fields {
  const { levels, leftOut, stations } = scope;
  return {
    names: scope.names.concat(names),
    texts: scope.texts.concat(texts),
    nesting: { levels, leftOut, stations, shortNames },
  };
}
