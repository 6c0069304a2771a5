import { type Dense, tabulate } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import type { Random } from '../../math/random.js';
import { nndsvd } from '../shared/nndsvd.js';
import { FLOOR, mapEntries, nnls, rowLengths, transposed, unitRows } from './algebra.js';

/** `X ~ H W`, all non-negative. W: parts x coordinates. H: stations x parts. */
export interface Parts {
  readonly W: Dense;
  readonly H: Dense;
}

/** Takes the place of NNDSVD's zeros, which no multiplicative update could move. */
const LEAST_START = 0.01;

export function startParts(X: Dense, rank: number, random: Random): Parts {
  const { W, V } = nndsvd(X, Math.min(rank, X.rows, X.columns), 'nndsvd', random);
  const lifted = (factor: Dense) => mapEntries(factor, (entry) => Math.max(LEAST_START, entry));
  return withUnitParts({ W: lifted(transposed(W)), H: lifted(V) });
}

/** The same product, from parts of unit length. */
export function withUnitParts({ W, H }: Parts): Parts {
  const lengths = rowLengths(W);
  return { W: unitRows(W), H: tabulate(H.rows, H.columns, (j, k) => H.data[j * H.columns + k] * lengths[k]) };
}

/** Every station's code from its curve alone. Codes that were fitted beside labels would give those labels away. */
export const plainCodes = (X: Dense, W: Dense) => nnls(linearKernel(W), linearKernel(X, W));

/** The multiplicative update `factor * (numerator / denominator)^power`. */
export function updated(factor: Dense, numerator: Dense, denominator: Dense, power: 1 | 0.5 = 1): Dense {
  return mapEntries(factor, (entry, at) => {
    const ratio = numerator.data[at] / Math.max(FLOOR, denominator.data[at]);
    return entry * (power === 1 ? ratio : Math.sqrt(ratio));
  });
}
