import { type Dense, dense, joinColumns, rowOf, squaredDistance } from '../../math/dense.js';
import { Smoother } from '../../math/smoothing.js';
import type { Frame, View } from '../../windows/frame.js';
import { basisFor } from './basis.js';
import { type ScaledView, scaleView } from './scaling.js';

/** A station that lacks a view takes the mean of this many stations that resemble it in its other views. */
const DONORS = 3;
/** How many stations it is compared with, which keeps the cost linear. */
const MAX_CANDIDATES = 512;

interface Block {
  readonly points: Dense;
  /** Observed bins per station. */
  readonly counts: Float32Array;
}

/**
 * Stations x coordinates, for methods that take no mask. A squared distance is the mean squared difference between two
 * stations' spline fits, summed over the scaled views. A table of features keeps its columns, and so does a view that
 * has no more bins than `basis` asks for splines; a gap in those takes the station's usual distance from the network.
 */
export function stationPoints({ views, window }: Frame, basis: number): Dense {
  const blocks = views.map((view) => blockOf(view, window, basis));
  return joinColumns(blocks.map((block) => withAbsentStations(block, blocks)));
}

function blockOf(view: View, window: Frame['window'], basis: number): Block {
  const scaled = scaleView(view);
  const { Y, O, counts } = scaled;
  const means = networkMeans(scaled);
  const keepsColumns = view.unordered || means.length <= basis;
  const smoother = keepsColumns ? undefined : new Smoother(basisFor(view, window, basis).Phi);
  const coordinatesOf = (values: Float64Array) => smoother?.coordinatesOf(values) ?? levelGaps(values, view.unordered);

  // What is fitted is the departure from the network, so that missing a peak that all share does not set a station apart.
  const centre = coordinatesOf(means);
  const points = dense(counts.length, centre.length);
  const unit = Math.sqrt(means.length);
  for (let j = 0, n = counts.length; j < n; j++) {
    const departure = coordinatesOf(means.map((mean, bin) => (O[bin * n + j] ? Y[bin * n + j] - mean : NaN)));
    rowOf(points, j).set(departure.map((value, c) => (centre[c] + value) / unit));
  }
  return { points, counts };
}

/** NaN for a bin that nobody observed. */
function networkMeans({ Y, O, counts: { length: n } }: ScaledView): Float64Array {
  return new Float64Array(Y.length / n).map((_, bin) => {
    let sum = 0;
    let count = 0;
    for (let at = bin * n; at < (bin + 1) * n; at++) {
      sum += Y[at];
      count += O[at];
    }
    return sum / count;
  });
}

/** Replaces NaN by the mean of the rest; by zero among features, which say nothing about each other. */
function levelGaps(values: Float64Array, unordered = false): Float64Array {
  const known = values.filter((value) => !Number.isNaN(value));
  const level = unordered ? 0 : known.reduce((sum, value) => sum + value, 0) / (known.length || 1);
  return values.map((value) => (Number.isNaN(value) ? level : value));
}

/** Left at the network's mean, stations that lack the same view would look alike, and lie between the clusters. */
function withAbsentStations({ points, counts }: Block, blocks: readonly Block[]): Dense {
  const present = [...counts.keys()].filter((j) => counts[j] > 0);
  const candidates = present.filter((_, index) => index % Math.ceil(present.length / MAX_CANDIDATES) === 0);
  const completed = dense(points.rows, points.columns, points.data);
  for (let j = 0; j < points.rows; j++) {
    if (counts[j] > 0) continue;
    const donors = candidates
      .map((other) => ({ other, distance: distanceInSharedViews(blocks, j, other) }))
      .filter(({ distance }) => !Number.isNaN(distance))
      .sort((a, b) => a.distance - b.distance)
      .slice(0, DONORS);
    const meanOf = (c: number) => donors.reduce((sum, { other }) => sum + rowOf(points, other)[c], 0) / donors.length;
    if (donors.length > 0) rowOf(completed, j).set(rowOf(points, j).map((_, c) => meanOf(c)));
  }
  return completed;
}

/** NaN if the two share no view. */
function distanceInSharedViews(blocks: readonly Block[], i: number, j: number): number {
  const shared = blocks.filter(({ counts }) => counts[i] > 0 && counts[j] > 0);
  return shared.reduce((sum, { points }) => sum + squaredDistance(points, i, points, j), 0) / shared.length;
}
