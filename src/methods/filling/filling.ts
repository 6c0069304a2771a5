import { integer, real, type Settings } from '../../setting.js';
import type { Frame } from '../../windows/frame.js';

/** What a fill method needs of a window's clustering. */
export interface Clustered {
  readonly frame: Frame;
  readonly assignments: readonly { readonly cluster: number | null }[];
  estimate(view: number, station: number): Float64Array | undefined;
}

/** Makes the estimates for one window. It may fall back on the clustering's own. */
export type Filling<Params> = (clustering: Clustered, params: Params) => Clustered['estimate'];

export const mklarenParams = {
  neighbours: integer(0, 50).default(8).describe('stations that a station is predicted from; with 0, from time alone'),
  rank: integer(1, 100).default(8).describe('kernel columns in the regression'),
  lookAhead: integer(1, 50).default(10).describe('columns per kernel from which the next choice is judged'),
  ridge: real(0, 1e6).default(0.1).describe('weight of the squared coefficients'),
};
export type MklarenParams = Settings<typeof mklarenParams>;
