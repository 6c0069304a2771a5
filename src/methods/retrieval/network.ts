import type { Dense } from '../../math/dense.js';
import type { Random } from '../../math/random.js';
import { type Encoder, forward, startEncoder } from '../shared/encoder.js';
import type { NetworkParams } from './params.js';

/** The model of a hash whose paper trains an image network. */
export interface Network {
  readonly encoder: Encoder;
}

export const startNetwork = (items: Dense, { hidden, bits }: NetworkParams, random: Random) =>
  startEncoder([items.columns, hidden, bits], random);

/** Items have a length of about 1, and the encoder expects that of each coordinate. */
export function passThrough(encoder: Encoder, items: Dense) {
  const gain = Math.sqrt(items.columns);
  return forward(encoder, { ...items, data: items.data.map((value) => gain * value) });
}

export const projectByNetwork = ({ encoder }: Network, items: Dense) => passThrough(encoder, items).output;
