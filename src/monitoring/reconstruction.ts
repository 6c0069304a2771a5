import { evenSample } from '../math/sample.js';
import type { Clustering } from '../tracking/clustering.js';
import { roundShare } from '../tracking/records.js';

/** Over all variables. A scrape waits for them, and an estimate takes a few milliseconds. */
const SAMPLED_CURVES = 24;
const LEAST_STATIONS = 4;

const known = new WeakMap<Clustering, Record<string, number>>();

/**
 * By variable, the fit's root mean squared error over the standard deviation of the readings: 0 is a perfect fit, and
 * 1 is no better than a constant. Unlike an objective, it means the same for every method.
 */
export function reconstructionErrors(clustering: Clustering): Record<string, number> {
  const errors = known.get(clustering) ?? measure(clustering);
  known.set(clustering, errors);
  return errors;
}

function measure(clustering: Clustering): Record<string, number> {
  const { stations, views } = clustering.frame;
  const sample = evenSample([...stations.keys()], Math.max(LEAST_STATIONS, Math.floor(SAMPLED_CURVES / views.length)));
  const errors = views.map(({ variable }, view) => [variable, relativeError(clustering, view, sample)] as const);
  return Object.fromEntries(errors.filter(([, error]) => Number.isFinite(error)));
}

function relativeError(clustering: Clustering, view: number, sample: readonly number[]): number {
  const { Y, O } = clustering.frame.views[view];
  let [count, mean, spread, error] = [0, 0, 0, 0];
  for (const j of sample) {
    clustering.estimate(view, j)?.forEach((expected, bin) => {
      if (!O[bin][j] || Number.isNaN(expected)) return;
      const value = Y[bin][j];
      // Welford (1962), which stays exact where the level dwarfs the variation.
      const step = value - mean;
      mean += step / ++count;
      spread += step * (value - mean);
      error += (value - expected) ** 2;
    });
  }
  return roundShare(Math.sqrt(error / spread));
}
