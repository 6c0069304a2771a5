import { type Dense, dense, rowOf, squaredDistance } from '../../math/dense.js';
import { crossProduct, product, transposed, whitener } from '../../math/linear.js';
import type { View } from '../../windows/frame.js';
import type { Factors } from './factors.js';
import { locate } from './knots.js';
import { WILD } from './outliers.js';
import type { TableView } from './table.js';

const PEERS = 12;

/** The ridge on the peers, as a number of bins in which they were seen to say nothing. */
const RIDGE_BINS = 30;

/**
 * Makes the function that gives a station's expected curve in one view. The factors give its slow course; the stations
 * nearest to it add the detail that they share with it; and its own readings on both sides of a gap tie the ends.
 *
 * @param candidates Trusted stations, from which peers are picked.
 */
export function estimator(view: View, layout: TableView, factors: Factors, candidates: Int32Array) {
  const centres = bridged(layout.centres);
  const modelOf = (station: number) => modelCurve(centres, layout, factors, station);
  const peerResiduals = new Map<number, Float64Array>();
  const holders = Array.from(candidates).filter((j) => view.O.some((mask) => mask[j]));
  const level = centres.reduce((sum, centre) => sum + centre, 0) / centres.length;

  return (station: number): Float64Array => {
    const model = modelOf(station);
    const own = residualsOf(view, model, station);
    const predictors = nearestOf(factors.V, station, holders).map((peer) => {
      const residuals = peerResiduals.get(peer) ?? residualsOf(view, modelOf(peer), peer).map((x) => x || 0);
      peerResiduals.set(peer, residuals);
      return residuals;
    });
    const shared = regress(own, [...predictors, centres.map((centre) => centre - level), centres.map(() => 1)]);
    const ends = carriedIntoGaps(own.map((residual, bin) => residual - shared[bin]));
    return model.map((value, bin) => value + shared[bin] + ends[bin]);
  };
}

function modelCurve(centres: Float64Array, { knots, firstRow, scales }: TableView, factors: Factors, station: number) {
  const scores = rowOf(factors.V, station).map((score, f) => score * factors.shrinkage[f]);
  const atKnots = scales.map((scale, i) => {
    return scale && rowOf(factors.U, firstRow + i).reduce((sum, u, f) => sum + u * scores[f], 0) / scale;
  });
  return centres.map((centre, bin) => {
    const { knot, share } = locate(knots, bin);
    return centre + (1 - share) * atKnots[knot] + share * (atKnots[knot + 1] ?? 0);
  });
}

/** NaN in gaps. Wild ones are cut back, so that a spike spoils no estimate. */
function residualsOf({ Y, O }: View, model: Float64Array, station: number): Float64Array {
  const residuals = model.map((expected, bin) => (O[bin][station] ? Y[bin][station] - expected : Number.NaN));
  const sizes = residuals.filter(Number.isFinite).map(Math.abs).sort();
  const limit = WILD * 1.4826 * (sizes[sizes.length >> 1] ?? 0);
  return residuals.map((residual) => Math.min(Math.max(residual, -limit), limit));
}

function nearestOf(V: Dense, station: number, candidates: readonly number[]): number[] {
  return candidates
    .filter((other) => other !== station)
    .map((other) => ({ other, distance: squaredDistance(V, station, V, other) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, PEERS)
    .map(({ other }) => other);
}

/** The ridge regression of `target` on `predictors`, fitted where the target is not NaN and evaluated everywhere. */
function regress(target: Float64Array, predictors: readonly Float64Array[]): Float64Array {
  const [bins, count] = [target.length, predictors.length];
  const [all, seen] = [dense(bins, count), dense(bins, count)];
  predictors.forEach((values, p) => {
    const size = Math.sqrt(values.reduce((sum, x) => sum + x * x, 0) / bins) || 1;
    for (let bin = 0; bin < bins; bin++) {
      all.data[bin * count + p] = values[bin] / size;
      seen.data[bin * count + p] = Number.isNaN(target[bin]) ? 0 : values[bin] / size;
    }
  });
  const gram = crossProduct(seen, seen);
  for (let p = 0; p < count; p++) gram.data[p * count + p] += RIDGE_BINS;
  const white = whitener(gram);
  const cross = crossProduct(seen, { rows: bins, columns: 1, data: target.map((x) => x || 0) });
  return product(all, product(transposed(white), product(white, cross))).data;
}

/** What a first-order autoregression expects in each gap (NaN), given the values on both sides; zero elsewhere. */
function carriedIntoGaps(values: Float64Array): Float64Array {
  let [lagged, squares] = [0, 0];
  for (let bin = 1; bin < values.length; bin++) {
    lagged += values[bin] * values[bin - 1] || 0;
    squares += (values[bin] ** 2 + values[bin - 1] ** 2) / 2 || 0;
  }
  const persistence = Math.min(0.99, Math.max(0, lagged / squares || 0));
  const carried = new Float64Array(values.length);
  for (const { bin, before, after } of gapsIn(values)) {
    const a = before >= 0 ? persistence ** (bin - before) : 0;
    const b = after < values.length ? persistence ** (after - bin) : 0;
    const [left, right] = [values[before] ?? 0, values[after] ?? 0];
    carried[bin] = (a * (1 - b * b) * left + b * (1 - a * a) * right) / (1 - (a * b) ** 2);
  }
  return carried;
}

/** A copy with straight lines across its gaps (NaN), and level ends. */
function bridged(values: Float64Array): Float64Array {
  const filled = values.slice();
  for (const { bin, before, after } of gapsIn(values)) {
    const [left, right] = [values[before] ?? values[after], values[after] ?? values[before]];
    filled[bin] = left + ((right - left) * (bin - before)) / (after - before);
  }
  return filled;
}

/** Each NaN, with the nearest places that hold a value: -1 or the length where there is none. */
function* gapsIn(values: Float64Array) {
  for (let before = -1, after = 0; after <= values.length; after++) {
    if (Number.isNaN(values[after])) continue;
    for (let bin = before + 1; bin < after; bin++) yield { bin, before, after };
    before = after;
  }
}
