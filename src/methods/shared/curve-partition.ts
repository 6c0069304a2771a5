import { centreColumns, type Dense, dense } from '../../math/dense.js';
import { centresOf, kmeans, lloyd, type Partition } from '../../math/kmeans.js';
import type { Random } from '../../math/random.js';

/** With this many bins per station, changing coordinates costs less than it saves. */
const WIDE = 3;

/** k-means on `curves` (stations x bins). Long curves are searched in the span of the stations, which is narrower. */
export function partitionCurves(curves: Dense, k: number, random: Random): Partition {
  if (curves.columns < WIDE * curves.rows) return kmeans(curves, k, random);
  const { clusters } = kmeans(spanCoordinates(curves), k, random);
  return lloyd(curves, centresOf(curves, clusters, k));
}

/** Stations x stations coordinates with the same distances: a Cholesky factor of the centred Gram matrix. */
function spanCoordinates(curves: Dense): Dense {
  const n = curves.rows;
  const centred = centreColumns(curves);
  const gram = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) gram[i * n + j] = gram[j * n + i] = dot(centred, i, j);
  const root = dense(n, n);
  for (let c = 0; c < n; c++) {
    // Every row takes the same arithmetic, so that identical stations stay identical.
    const rest = Float64Array.from({ length: n }, (_, i) => gram[i * n + c] - dot(root, i, c));
    // What is left of a station in the span of the earlier ones is rounding.
    if (rest[c] <= 1e-10 * gram[c * n + c]) continue;
    for (let i = 0; i < n; i++) root.data[i * n + c] = rest[i] / Math.sqrt(rest[c]);
  }
  return root;
}

function dot({ columns, data }: Dense, i: number, j: number): number {
  let sum = 0;
  for (let c = 0; c < columns; c++) sum += data[i * columns + c] * data[j * columns + c];
  return sum;
}
