import type { z } from 'zod';
import type { Settings } from '../../setting.js';
import type { Listing } from '../method.js';
import { type Filling, mklarenParams } from './filling.js';

export interface FillingEntry<Shape extends z.ZodRawShape> extends Listing<Shape> {
  readonly kind: 'filling';
  load(): Promise<Filling<Settings<Shape>>>;
}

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
