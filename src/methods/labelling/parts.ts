import { FLOOR, mapEntries, rowLengths, scaleColumns, unitRows } from '../../math/algebra.js';
import type { Dense } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { nnls } from '../../math/least-squares.js';
import { transposed } from '../../math/linear.js';
import type { Random } from '../../math/random.js';
import { nndsvd } from '../shared/nndsvd.js';

/** `X ~ H W`, all non-negative. W: parts x coordinates. H: stations x parts. */
export interface Parts {
  readonly W: Dense;
  readonly H: Dense;
}

/** Takes the place of NNDSVD's zeros, which no multiplicative update could move. */
const LEAST_START = 0.01;

/** The same distances, with every column starting at zero: what a non-negative model needs, less the common part. */
export function nonNegative(X: Dense): Dense {
  const least = new Float64Array(X.columns).fill(Infinity);
  for (const [at, value] of X.data.entries()) least[at % X.columns] = Math.min(least[at % X.columns], value);
  return mapEntries(X, (value, at) => value - least[at % X.columns]);
}

export function startParts(X: Dense, rank: number, random: Random): Parts {
  const { W, V } = nndsvd(X, Math.min(rank, X.rows, X.columns), 'nndsvd', random);
  const lifted = (factor: Dense) => mapEntries(factor, (entry) => Math.max(LEAST_START, entry));
  return withUnitParts({ W: lifted(transposed(W)), H: lifted(V) });
}

/** The same product, from parts of unit length. */
export function withUnitParts({ W, H }: Parts): Parts {
  return { W: unitRows(W), H: scaleColumns(H, rowLengths(W)) };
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
