import type { Dense } from '../../math/dense.js';

/** The signs of each row as bits, eight to a byte. The first bit is the lowest of the first byte. */
export function packSigns({ data }: Dense): Uint8Array {
  const codes = new Uint8Array(data.length / 8);
  for (let at = 0; at < data.length; at++) if (data[at] > 0) codes[at >> 3] |= 1 << (at & 7);
  return codes;
}

/**
 * Tables for the weighted Hamming distance to the code of `projection`: entry `256 i + value` is the weight of the bits
 * in which byte i differs from it, if that byte is `value` (Zhang et al. 2015).
 */
export function distanceTables(
  projection: ArrayLike<number>,
  weights: ArrayLike<number>,
  tables: Float64Array = new Float64Array(32 * projection.length),
): Float64Array {
  for (let bit = 0; bit < projection.length; bit += 8) {
    let own = 0;
    for (let k = 0; k < 8; k++) if (projection[bit + k] > 0) own |= 1 << k;
    const first = 32 * bit;
    tables[first + own] = 0;
    for (let k = 0; k < 8; k++) {
      for (let flips = 0; flips < 1 << k; flips++) {
        tables[first + (own ^ flips ^ (1 << k))] = tables[first + (own ^ flips)] + weights[bit + k];
      }
    }
  }
  return tables;
}

/** To the code at `row` of `codes`. */
export function codeDistance(tables: Float64Array, codes: Uint8Array, row: number): number {
  const bytes = tables.length >> 8;
  let sum = 0;
  for (let i = 0; i < bytes; i++) sum += tables[(i << 8) + codes[row * bytes + i]];
  return sum;
}

/** The weight of each of `bits` in a code that is cut to its first `cut`. */
export function bitWeights(bits: number, learnt: Float64Array | undefined, cut = bits): Float64Array {
  return Float64Array.from({ length: bits }, (_, bit) => (bit < cut ? (learnt?.[bit] ?? 1) : 0));
}
