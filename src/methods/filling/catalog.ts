import type { z } from 'zod';
import { integer, real, type Settings } from '../../setting.js';
import type { Clustering } from '../../tracking/clustering.js';
import type { Listing } from '../method.js';

/** Makes the estimates for one window. It may fall back on the clustering's own. */
export type Filling<Params> = (clustering: Clustering, params: Params) => Clustering['estimate'];

export interface FillingEntry<Shape extends z.ZodRawShape> extends Listing<Shape> {
  readonly kind: 'filling';
  load(): Promise<Filling<Settings<Shape>>>;
}

const mklarenParams = {
  neighbours: integer(0, 50).default(8).describe('stations that a station is predicted from; with 0, from time alone'),
  rank: integer(1, 100).default(8).describe('kernel columns in the regression'),
  lookAhead: integer(1, 50).default(10).describe('columns per kernel from which the next choice is judged'),
  ridge: real(0, 1e6).default(0.1).describe('weight of the squared coefficients'),
};
export type MklarenParams = Settings<typeof mklarenParams>;

export const fillingMethods: FillingEntry<typeof mklarenParams>[] = [
  {
    id: 'mklaren',
    kind: 'filling',
    summary: 'A virtual sensor: fills gaps by multiple-kernel regression on similar stations (--fill-method)',
    citation: 'Stražar (2018), chapter 6',
    params: mklarenParams,
    load: async () => (await import('./virtual-sensor.js')).virtualSensor,
  },
];
