import { keyOf, STATION_NAMES } from '../layout/vocabulary.js';
import { isObject, type List, prefixOf } from './branch.js';

/**
 * For a list of series that each carry a set of labels, as Prometheus gives them: the paths of the labels that name the
 * station. That is one label if it tells the series apart, and else all that differ between them.
 */
export function stationLabelsOf(list: List): string[] | undefined {
  const [first] = list.items;
  if (!isObject(first) || !isObject(first.metric)) return undefined;
  const sets = list.items.flatMap((item) => (isObject(item) && isObject(item.metric) ? [item.metric] : []));
  const rankOf = (label: string) =>
    STATION_NAMES.includes(keyOf(label)) ? 0 : label === 'job' ? 3 : label === 'instance' ? 2 : 1;
  const labels = [...new Set(sets.flatMap(Object.keys))].filter((label) => label !== '__name__');
  labels.sort((a, b) => rankOf(a) - rankOf(b));
  const countOf = (some: string[]) => new Set(sets.map((set) => JSON.stringify(some.map((label) => set[label])))).size;
  const isEnough = (label: string) => sets.every((set) => label in set) && countOf(['__name__', label]) === sets.length;
  const differing = labels.filter((label) => countOf([label]) > 1);
  const single = (differing.length > 0 ? differing : labels).find(isEnough);
  return (single ? [single] : differing).map((label) => `${prefixOf(list)}metric.${label}`);
}
