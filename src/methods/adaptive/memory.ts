import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { type Dense, dense, squaredDistance, takeRows } from '../../math/dense.js';
import { crossProduct } from '../../math/linear.js';
import type { FrameWindow } from '../../windows/frame.js';
import { tallProduct } from './kernels.js';
import { quantile, sortedSample } from './sample.js';

/** A station that lands this many times as far from its past as the median one has changed, and its past fades faster. */
const SURPRISE = 2;

/** The weight of the past at each hop: it halves in the length of a window, or in about seven hops if that is sooner. */
export function memoryFor(window?: FrameWindow): number {
  return window ? Math.min(0.9, 0.5 ** (window.hopMs / (window.endMs - window.startMs))) : 0;
}

/**
 * A fading average of each station's scores, in the axes of the present `V`.
 *
 * @param past The last average, with a row for each station of `V`; `isKnown` says which rows hold one.
 * @param sample Known stations, from which the turn of the axes is found.
 * @param memory The weight of the past.
 */
export function remember(
  V: Dense,
  { past, isKnown, sample }: { past: Dense; isKnown(station: number): boolean; sample: Int32Array },
  memory: number,
): Dense {
  const points = tallProduct(past, rotation(takeRows(past, sample), takeRows(V, sample)));
  const jumps = new Float64Array(V.rows);
  for (let j = 0; j < V.rows; j++) jumps[j] = squaredDistance(points, j, V, j);
  const usual = SURPRISE ** 2 * quantile(sortedSample(jumps, sample), 0.5);
  for (let j = 0; j < V.rows; j++) {
    const kept = isKnown(j) ? memory * (jumps[j] > usual ? usual / jumps[j] : 1) : 0;
    for (let at = j * V.columns; at < (j + 1) * V.columns; at++) {
      points.data[at] = kept * points.data[at] + (1 - kept) * V.data[at];
    }
  }
  return points;
}

/** The orthogonal matrix that brings `from` nearest to `to` (Schönemann 1966). */
function rotation(from: Dense, to: Dense): Dense {
  const { rows: size, data } = crossProduct(from, to);
  const svd = new SingularValueDecomposition(Matrix.from1DArray(size, size, data));
  return dense(size, size, svd.leftSingularVectors.mmul(svd.rightSingularVectors.transpose()).to1DArray());
}
