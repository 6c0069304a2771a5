import { median } from '../math/median.js';
import type { Frame, View } from '../windows/frame.js';
import { typicalCurves } from './curves.js';

/**
 * The anomaly score for methods that bring none: 1 - 1/x, where x is the station's distance from its cluster's typical
 * curve over the median station's, in its worst view. So 0.5 means twice as far off as is usual.
 */
export function distanceAnomaly({ stations, views }: Frame, clusters: Int32Array): Float64Array {
  const scores = new Float64Array(stations.length);
  for (const view of views) {
    const distances = distancesFromTypical(view, clusters);
    const usual = median(distances.filter(Number.isFinite));
    distances.forEach((distance, j) => {
      if (distance > usual) scores[j] = Math.max(scores[j], 1 - usual / distance);
    });
  }
  return scores;
}

/** Root mean squares; NaN for a station that lacks the view. */
function distancesFromTypical(view: View, clusters: Int32Array): Float64Array {
  const curves = typicalCurves(view, clusters);
  const curveOf = Array.from(clusters, (id) => curves.get(id));
  const squares = new Float64Array(clusters.length);
  const counts = new Uint32Array(clusters.length);
  view.Y.forEach((values, bin) => {
    for (let j = 0; j < values.length; j++) {
      const curve = curveOf[j];
      if (!curve || !view.O[bin][j]) continue;
      squares[j] += (values[j] - curve[bin]) ** 2;
      counts[j]++;
    }
  });
  return squares.map((sum, j) => Math.sqrt(sum / counts[j]));
}
