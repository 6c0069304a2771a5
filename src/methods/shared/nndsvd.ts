import { type Dense, dense } from '../../math/dense.js';
import type { Random } from '../../math/random.js';
import { truncatedSvd } from './truncated-svd.js';

/** `Y ~ W V^T`. W: bins x factors. V: stations x factors. */
export interface FactorPair {
  readonly W: Dense;
  readonly V: Dense;
}

export type NndsvdVariant = 'nndsvd' | 'nndsvda' | 'nndsvdar';

/**
 * Non-negative double SVD (Boutsidis and Gallopoulos 2008) of `curves`, which is Y^T: stations x bins, non-negative.
 * `nndsvd` leaves zeros, which no multiplicative update can move; `nndsvda` fills them with the mean of the data, and
 * `nndsvdar` at random with up to a hundredth of it. The fills suit data of about unit size.
 */
export function nndsvd(curves: Dense, rank: number, variant: NndsvdVariant, random: Random): FactorPair {
  const { left, values, right } = truncatedSvd(curves, rank);
  const [W, V] = [dense(curves.columns, rank), dense(curves.rows, rank)];
  values.forEach((value, c) => {
    const [positive, negative] = [1, -1].map((sign) => {
      const [w, v] = [signedPart(right, c, sign), signedPart(left, c, sign)];
      return { w, v, mass: norm(w) * norm(v) };
    });
    const { w, v, mass } = positive.mass >= negative.mass ? positive : negative;
    if (mass === 0) return;
    setColumn(W, c, w, Math.sqrt(value * mass) / norm(w));
    setColumn(V, c, v, Math.sqrt(value * mass) / norm(v));
  });
  if (variant === 'nndsvd') return { W, V };

  const mean = curves.data.reduce((sum, value) => sum + value, 0) / curves.data.length;
  const filled = (factor: Dense) => ({
    ...factor,
    data: factor.data.map((entry) => {
      // Every entry takes a draw, so that rounding in one of them does not shift the draws of the rest.
      const fill = variant === 'nndsvda' ? mean : (random() * mean) / 100;
      return entry > 0 ? entry : fill;
    }),
  });
  return { W: filled(W), V: filled(V) };
}

/** One sign's part of a singular vector. The first vector of non-negative data has one sign, which may be either. */
function signedPart({ rows, columns, data }: Dense, c: number, sign: number): Float64Array {
  const part = (entry: number) => (c === 0 ? Math.abs(entry) : Math.max(0, sign * entry));
  return Float64Array.from({ length: rows }, (_, i) => part(data[i * columns + c]));
}

const norm = (vector: Float64Array) => Math.sqrt(vector.reduce((sum, entry) => sum + entry * entry, 0));

function setColumn({ columns, data }: Dense, c: number, vector: Float64Array, factor: number): void {
  for (let i = 0; i < vector.length; i++) data[i * columns + c] = factor * vector[i];
}
