import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { type Dense, dense, squaredDistance, takeRows } from '../../math/dense.js';
import { crossProduct } from '../../math/linear.js';
import type { FrameWindow } from '../../windows/frame.js';
import { tallProduct } from './kernels.js';
import { FAR_OUT } from './outliers.js';
import { quantile, sortedSample } from './sample.js';

/** In lengths of a window. One week's weather, holidays and outages say less of a station's type than a month's. */
const HALF_LIFE = 4;

/** The weight of the past at a hop. The first few windows count equally, or the very first would stand for a month. */
export function memoryFor(window: FrameWindow | undefined, windowsSeen: number): number {
  if (!window) return 0;
  const fading = 0.5 ** (window.hopMs / (HALF_LIFE * (window.endMs - window.startMs)));
  return Math.min(fading, 1 - 1 / (windowsSeen + 1));
}

/**
 * A fading average of each station's scores, in the axes of the present `V`. A station that lands far from its past has
 * changed, and most of that past is dropped.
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
  const usual = FAR_OUT ** 2 * quantile(sortedSample(jumps, sample), 0.5);
  for (let j = 0; j < V.rows; j++) {
    const kept = isKnown(j) ? memory * (jumps[j] > usual ? (usual / jumps[j]) ** 2 : 1) : 0;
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
