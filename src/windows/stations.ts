import type { View } from './frame.js';
import type { BinRow } from './open-bins.js';

/** For each of `stations`, its position in `earlier`, or -1. */
export function positionsIn(earlier: readonly string[], stations: readonly string[]): Int32Array {
  const positions = new Int32Array(stations.length);
  if (sameStations(earlier, stations)) return positions.map((_, index) => index);
  const positionOf = new Map(earlier.map((station, position) => [station, position]));
  return positions.map((_, index) => positionOf.get(stations[index]) ?? -1);
}

export function sameStations(a: readonly string[], b: readonly string[]): boolean {
  return a === b || (a.length === b.length && a.every((station, index) => station === b[index]));
}

/** Copies the entries of `row` at `positions` into `target`, leaving zero where a position is -1. */
export function gatherInto<Row extends Float32Array | Uint8Array | Uint16Array>(
  target: Row,
  row: Row,
  positions: Int32Array,
): Row {
  for (let j = 0; j < positions.length; j++) if (positions[j] >= 0) target[j] = row[positions[j]];
  return target;
}

/** A view of only the stations at `positions`. A row that is in `picked` is not copied again. */
export function pickStations(view: View, positions: Int32Array, picked = new WeakMap<Float32Array, BinRow>()): View {
  const rows = view.Y.map((values, bin) => {
    const row = picked.get(values) ?? {
      Y: gatherInto(new Float32Array(positions.length), values, positions),
      O: gatherInto(new Uint8Array(positions.length), view.O[bin], positions),
    };
    picked.set(values, row);
    return row;
  });
  return { ...view, Y: rows.map(({ Y }) => Y), O: rows.map(({ O }) => O) };
}
