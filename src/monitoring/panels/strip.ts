import type { History } from '../history.js';
import type { StripPanel } from './types.js';

/** The cluster of each of `stations` in each remembered window. */
export function stripOf({ windows }: History, stations: readonly string[]): StripPanel {
  const rowOf = new Map(stations.map((station, row) => [station, row]));
  const rows = stations.map((station) => ({ station, clusters: new Array<number | null>(windows.length).fill(null) }));
  let columnOfRow = new Map<number, number>();
  windows.forEach((past, at) => {
    if (past.stations !== windows[at - 1]?.stations) {
      columnOfRow = new Map();
      past.stations.forEach((station, j) => {
        const row = rowOf.get(station);
        if (row !== undefined) columnOfRow.set(row, j);
      });
    }
    for (const [row, j] of columnOfRow) if (past.clusters[j] >= 0) rows[row].clusters[at] = past.clusters[j];
  });
  return { endsMs: windows.flatMap(({ endMs }) => endMs ?? []), rows };
}
