import { type Dense, dense } from '../../math/dense.js';
import type { ScaledView } from './scaling.js';

/**
 * Stations x bins, for steps that cannot take a mask. A gap gets the network's mean in that bin plus the station's
 * mean distance from the network; a station that lacks the view gets the network's mean curve.
 */
export function filledCurves({ Y, O, counts }: ScaledView): Dense {
  const n = counts.length;
  const m = Y.length / n;
  const means = new Float64Array(m);
  const departures = new Float64Array(n);
  for (let bin = 0; bin < m; bin++) {
    let sum = 0;
    let count = 0;
    for (let at = bin * n; at < (bin + 1) * n; at++) {
      sum += Y[at];
      count += O[at];
    }
    // A bin that nobody observed is filled alike for everybody, so any level will do.
    means[bin] = count > 0 ? sum / count : (means[bin - 1] ?? 1);
    for (let j = 0; j < n; j++) departures[j] += O[bin * n + j] * (Y[bin * n + j] - means[bin]);
  }
  const curves = dense(n, m);
  for (let j = 0; j < n; j++) {
    const departure = counts[j] > 0 ? departures[j] / counts[j] : 0;
    for (let bin = 0; bin < m; bin++) {
      curves.data[j * m + bin] = O[bin * n + j] ? Y[bin * n + j] : Math.max(0, means[bin] + departure);
    }
  }
  return curves;
}
