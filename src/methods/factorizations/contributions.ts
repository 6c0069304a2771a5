import { type Dense, tabulate } from '../../math/dense.js';
import type { FactorPair } from '../shared/nndsvd.js';

/**
 * Stations x factors: `V[j, c]` times the `norm` (1 or 2) of curve c, which is how much of the station's fit that curve
 * makes up. Unlike V itself, it does not depend on how the two factors share their scale.
 */
export function contributions({ W, V }: FactorPair, norm: 1 | 2): Dense {
  const sums = new Float64Array(W.columns);
  for (let at = 0; at < W.data.length; at++) sums[at % W.columns] += W.data[at] ** norm;
  const sizes = sums.map((sum) => sum ** (1 / norm));
  return tabulate(V.rows, V.columns, (j, c) => V.data[j * V.columns + c] * sizes[c]);
}
