import { type Dense, dense } from '../../math/dense.js';
import { quantile, sortedSample } from './sample.js';

/** A reading, a residual or a station's texture is wild from this many robust standard deviations on. */
export const WILD = 4;

/** A station stands out if it lies this many times as far as the median one: from the network, or from its own past. */
export const FAR_OUT = 3;

/** As a share of the median station's distance from the network: beyond this, distances count by their logarithm. */
const KNEE = 0.5;

/**
 * Draws the points in towards the network's centre, keeping their directions, their order and the median distance. How a
 * station differs says more of its type than how much, and a few failing ones would otherwise claim clusters of their own.
 */
export function drawnIn({ rows, columns, data }: Dense, sample: Int32Array): Dense {
  const distances = new Float64Array(rows);
  for (let j = 0; j < rows; j++) {
    let squares = 0;
    for (let at = j * columns; at < (j + 1) * columns; at++) squares += data[at] ** 2;
    distances[j] = Math.sqrt(squares);
  }
  const usual = quantile(sortedSample(distances, sample), 0.5) || 1;
  const gain = usual / Math.asinh(1 / KNEE);
  const drawn = dense(rows, columns);
  for (let j = 0; j < rows; j++) {
    const share = (gain * Math.asinh(distances[j] / (KNEE * usual))) / (distances[j] || 1);
    for (let at = j * columns; at < (j + 1) * columns; at++) drawn.data[at] = share * data[at];
  }
  return drawn;
}
