import { type BinRow, type ClosedBin, MOST_COUNTED } from './open-bins.js';
import { gatherInto, positionsIn, sameStations } from './stations.js';
import type { Patch } from './treatments/course.js';

export function emptyRow(stations: number): BinRow {
  return { Y: new Float32Array(stations), O: new Uint8Array(stations) };
}

/** The same bin with `stations` as its columns, which stood at `positions`. */
export function movedBin(bin: ClosedBin, stations: readonly string[], positions: Int32Array): ClosedBin {
  const move = ({ Y, O, N }: BinRow): BinRow => {
    const row = emptyRow(stations.length);
    gatherInto(row.Y, Y, positions);
    gatherInto(row.O, O, positions);
    return N ? { ...row, N: gatherInto(new Uint16Array(stations.length), N, positions) } : row;
  };
  return { ...bin, stations, rows: new Map([...bin.rows].map(([variable, row]) => [variable, move(row)])) };
}

const revised = (bin: ClosedBin, rows: ClosedBin['rows']): ClosedBin => ({
  ...bin,
  rows,
  revision: (bin.revision ?? 0) + 1,
});

/** A bin that has a column for each of `stations`, and where those are. */
function widened(bin: ClosedBin, stations: readonly string[]): [ClosedBin, Int32Array] {
  const positions = positionsIn(bin.stations, stations);
  if (!positions.includes(-1)) return [bin, positions];
  const all = [...new Set([...bin.stations, ...stations])].sort();
  return [movedBin(bin, all, positionsIn(bin.stations, all)), positionsIn(all, stations)];
}

/** A bin with the readings that came after it had closed. */
export function mergedBins(closed: ClosedBin, late: ClosedBin): ClosedBin {
  const [bin, positions] = widened(closed, late.stations);
  const rows = new Map(bin.rows);
  for (const [variable, added] of late.rows) {
    const row = bin.rows.get(variable) ?? emptyRow(bin.stations.length);
    const [Y, O, N] = [row.Y.slice(), row.O.slice(), Uint16Array.from(row.N ?? row.O)];
    for (let j = 0; j < positions.length; j++) {
      if (!added.O[j]) continue;
      const [at, count] = [positions[j], added.N?.[j] ?? 1];
      Y[at] = (N[at] * Y[at] + count * added.Y[j]) / (N[at] + count);
      O[at] = 1;
      N[at] = Math.min(MOST_COUNTED, N[at] + count);
    }
    rows.set(variable, N.some((count) => count > 1) ? { Y, O, N } : { Y, O });
  }
  return revised(bin, rows);
}

export function withoutRows(bin: ClosedBin, variables: readonly string[]): ClosedBin {
  const kept = [...bin.rows].filter(([variable]) => !variables.includes(variable));
  return kept.length === bin.rows.size ? bin : revised(bin, new Map(kept));
}

/** A bin with a treated variable's values in place of those it had. */
export function patchedBin(closed: ClosedBin, { stations, names, views }: Patch): ClosedBin {
  if (stations.length === 0) return withoutRows(closed, names);
  const [bin, positions] = widened(closed, stations);
  const rows = new Map(bin.rows);
  names.forEach((name, view) => {
    const row = emptyRow(bin.stations.length);
    for (let j = 0; j < positions.length; j++) {
      row.Y[positions[j]] = views[view][j];
      row.O[positions[j]] = 1;
    }
    rows.set(name, row);
  });
  return revised(bin, rows);
}

/** The same bins with `stations` as their columns. Rows that already have those columns are kept as they are. */
export function rearranged(bins: readonly ClosedBin[], stations: readonly string[]): ClosedBin[] {
  const layouts = [...new Set(bins.map((bin) => bin.stations))].filter((from) => !sameStations(from, stations));
  const moves = new Map(layouts.map((from) => [from, positionsIn(from, stations)]));
  return bins.map((bin) => {
    const positions = moves.get(bin.stations);
    if (positions) return movedBin(bin, stations, positions);
    return bin.stations === stations ? bin : { ...bin, stations };
  });
}
