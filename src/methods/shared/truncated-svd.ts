import * as tf from '@tensorflow/tfjs-core';
import { Matrix, QrDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { type Dense, tabulate } from '../../math/dense.js';
import { gaussian, seededRandom } from '../../math/random.js';
import { toTensor } from '../../math/spline-statistics.js';
import { times, transposedTimes } from './factor-algebra.js';

/** `A ~ left diag(values) right^T`, with the values descending. */
export interface Svd {
  readonly left: Dense;
  readonly values: readonly number[];
  readonly right: Dense;
}

const SPARE_DIRECTIONS = 8;
const PASSES = 5;

/**
 * The leading singular triplets by subspace iteration (Halko, Martinsson and Tropp 2011), in O(rows x columns x rank).
 * The first subspace is fixed, so the result depends on `A` alone. There are at most min(rows, columns) triplets.
 */
export function truncatedSvd(A: Dense, rank: number): Svd {
  const width = Math.min(rank + SPARE_DIRECTIONS, A.rows, A.columns);
  const random = seededRandom('subspace');
  const [Q, projected] = tf.tidy(() => {
    const data = toTensor(A);
    let basis = toTensor(tabulate(A.rows, width, () => gaussian(random)));
    for (let pass = 0; pass < PASSES; pass++) {
      const stretched = new Matrix(times(data, transposedTimes(data, basis)).arraySync());
      basis = tf.tensor2d(new QrDecomposition(stretched).orthogonalMatrix.to2DArray());
    }
    return [basis.arraySync(), transposedTimes(data, basis).arraySync()];
  });
  const small = new SingularValueDecomposition(projected);
  const kept = Math.min(rank, width);
  const leading = (vectors: Matrix) => tabulate(vectors.rows, kept, (i, c) => vectors.get(i, c));
  return {
    left: leading(new Matrix(Q).mmul(small.rightSingularVectors)),
    values: small.diagonal.slice(0, kept),
    right: leading(small.leftSingularVectors),
  };
}
