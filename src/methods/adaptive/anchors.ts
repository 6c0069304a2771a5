import { bestMatching } from '../../math/matching.js';

/** Per station, the number of its label among those present in sorted order, or -1. Undefined without any. */
export function classesOf(stations: readonly string[], labels?: ReadonlyMap<string, string>) {
  if (!labels) return undefined;
  const names = [...new Set(stations.flatMap((station) => labels.get(station) ?? []))].sort();
  const numbers = new Map<string | undefined, number>(names.map((name, number) => [name, number]));
  const classes = Int32Array.from(stations, (station) => numbers.get(labels.get(station)) ?? -1);
  return names.length > 0 ? { classes, count: names.length } : undefined;
}

export type Classes = NonNullable<ReturnType<typeof classesOf>>;

/** Per class: the cluster that holds most of it, each cluster taken once. -1 for a class that is left over. */
export function homesOf({ classes, count }: Classes, clusters: Int32Array, clusterCount: number): Int32Array {
  const overlap = Array.from({ length: count }, () => new Array<number>(clusterCount).fill(0));
  classes.forEach((own, j) => {
    if (own >= 0 && clusters[j] >= 0) overlap[own][clusters[j]]++;
  });
  return bestMatching(overlap);
}

/** Per station: the cluster that its label holds it in, or -1. */
export function anchorsOf({ classes }: Classes, homes: Int32Array): Int32Array {
  return classes.map((own) => (own >= 0 ? homes[own] : -1));
}
