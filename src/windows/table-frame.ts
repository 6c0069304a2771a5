import { DEFAULT_NETWORK } from '../readings/batch.js';
import type { Frame } from './frame.js';

export interface TableView {
  readonly variable: string;
  readonly grid: ArrayLike<number>;
  /** One per grid point, with a value per station; NaN marks a gap. */
  readonly rows: readonly ArrayLike<number>[];
  readonly ordered?: boolean;
}

/** The frame of curves that are already on a grid. */
export function tableFrame(stations: readonly string[], views: readonly TableView[], network = DEFAULT_NETWORK): Frame {
  return {
    network,
    stations,
    views: views.map(({ variable, grid, rows, ordered }) => ({
      variable,
      grid: Float64Array.from(grid),
      Y: rows.map((row) => Float32Array.from(row, (value) => (Number.isFinite(value) ? value : 0))),
      O: rows.map((row) => Uint8Array.from(row, (value) => (Number.isFinite(value) ? 1 : 0))),
      ...(ordered === false && { unordered: true }),
    })),
  };
}
