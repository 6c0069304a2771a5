import type { Series } from '../batch.js';
import { isQuantity, keyOf, VALUE_NAMES } from '../layout/vocabulary.js';

/* Names that hold both a station and a variable, and the `--split-names` that parts them. */

const MARKS = '[-_./: ]+';
const MOST_NAMES = 5000;

const distinct = <Item>(items: readonly Item[]) => [...new Set(items)];
const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** How many of the variables more than one station has. */
function sharedAmong(pairs: readonly Pick<Series, 'station' | 'variable'>[]): number {
  const owners = new Map<string, string>();
  const shared = new Set<string>();
  for (const { station, variable } of pairs) {
    if ((owners.get(variable) ?? station) !== station) shared.add(variable);
    owners.set(variable, station);
  }
  return shared.size;
}

export const shareNoVariable = (catalog: readonly Series[]) =>
  catalog.some(({ station }) => station !== catalog[0].station) && sharedAmong(catalog) === 0;

/** The end of a name from its last run of quantities on, as `wind_speed_avg` in `roof_wind_speed_avg`. */
function tailOf(name: string): string | undefined {
  const words = [...name.matchAll(/[^-_./: ]+/g)];
  let first = words.findLastIndex(([word]) => isQuantity(word));
  while (first > 1 && isQuantity(words[first - 1][0])) first--;
  return first > 0 ? name.slice(words[first].index) : undefined;
}

function headOf(name: string): string | undefined {
  const [head] = name.split(/[-_./: ](?!\d+[-_./: ])/);
  return isQuantity(head) ? head : undefined;
}

/** For names such as `sensor.attic_temperature`: a pattern by which most give a station with several quantities. */
export function patternOfPairs(names: readonly string[]): string | undefined {
  if (names.length < 4 || names.length > MOST_NAMES) return undefined;
  const choiceOf = (partOf: (name: string) => string | undefined) =>
    distinct(names.flatMap((name) => partOf(name) ?? []))
      .map(escaped)
      .join('|');
  const domain = names.some((name) => /^(?:binary_)?sensor\./.test(name)) ? String.raw`(?:\w+\.)?` : '';
  const patterns = [
    `^${domain}(?<station>.+?)${MARKS}(?<variable>${choiceOf(tailOf)})$`,
    `^${domain}(?<variable>${choiceOf(headOf)})${MARKS}(?<station>.+)$`,
  ];
  return patterns.find((source) => {
    const pattern = new RegExp(source);
    const matches = names.map((name) => pattern.exec(name)?.groups);
    const pairs = matches.flatMap((groups) => (groups ? [{ station: groups.station, variable: groups.variable }] : []));
    const stations = distinct(pairs.map(({ station }) => station));
    return pairs.length >= 0.6 * names.length && pairs.length >= 1.5 * stations.length && sharedAmong(pairs) >= 2;
  });
}

/** Whether the stations' only variable has a name that says nothing. */
export function haveNoVariable(catalog: readonly Series[], fileNames: ReadonlySet<string | undefined>): boolean {
  const [{ variable }] = catalog;
  const isBlank = fileNames.has(variable) || [...VALUE_NAMES, 'state', 'mean', 'payload'].includes(keyOf(variable));
  return isBlank && catalog.every((series) => series.variable === variable);
}

const CODE = String.raw`[A-Za-z#]{0,4}\d[\dA-Za-z]*`;
const OWN_PARTS = [
  String.raw`^(?<variable>.+?) ?[([][^()[\]]*\d{3}[^()[\]]*[)\]]$`,
  `^${CODE}${MARKS}(?<variable>.+)$`,
  `^(?<variable>.+?)${MARKS}${CODE}$`,
];

/** For variables that each carry a serial number or their station's name: a pattern without which stations share them. */
export function patternOfVariables(catalog: readonly Series[]): string | undefined {
  if (catalog.length > MOST_NAMES) return undefined;
  const station = `(?:${distinct(catalog.map((series) => escaped(series.station))).join('|')})`;
  const patterns = [
    `^${station}${MARKS}(?<variable>.+)$`,
    `^(?<variable>.+?)${MARKS}[([]?${station}[)\\]]?$`,
    ...OWN_PARTS,
  ];
  return patterns.find((source) => {
    const pattern = new RegExp(source);
    const pairs = catalog.map((series) => ({
      ...series,
      variable: pattern.exec(series.variable)?.groups?.variable ?? series.variable,
    }));
    // In PM_10 and PM_25, the number is the variable.
    const losesSize = catalog.some(
      ({ variable }, i) => variable !== pairs[i].variable && /^pm$|^no$/i.test(pairs[i].variable),
    );
    return (
      !losesSize &&
      sharedAmong(pairs) > 0 &&
      distinct(pairs.map((pair) => JSON.stringify(pair))).length === pairs.length
    );
  });
}
