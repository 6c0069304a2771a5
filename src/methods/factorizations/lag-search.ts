import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { kmeans } from '../../math/kmeans.js';
import { median } from '../../math/median.js';
import type { FitContext } from '../method.js';
import type { Alignment } from './alignment.js';

const ROUNDS = 2;
/** Lags tried on either side of zero, at most. A wider range is searched in steps of more than a bin. */
const MAX_TRIALS = 24;

/**
 * Sets the lags that the descent starts from, which only finds those within a fraction of a peak's width. Each round
 * groups the aligned curves, and gives each station the lag on a grid at which it best matches some group's mean.
 * Without lags from an earlier window, stations are first matched to the network's mean.
 */
export async function searchLags(alignment: Alignment, isWarm: boolean, context: FitContext<unknown>): Promise<void> {
  const { lags } = alignment;
  if (!isWarm) await matchTemplates(alignment, meanCurves(alignment, new Int32Array(lags.length), 1), context);
  for (let round = 0; round < (isWarm ? 1 : ROUNDS); round++) {
    const { clusters } = kmeans(alignedCurves(alignment), context.clusters, context.random);
    // A lag that a whole group shares cannot be told from the group's shape.
    const usual = Array.from({ length: context.clusters }, (_, c) => median(lags.filter((_, j) => clusters[j] === c)));
    lags.set(lags.map((lag, j) => lag - usual[clusters[j]]));
    await matchTemplates(alignment, meanCurves(alignment, clusters, context.clusters), context);
  }
}

async function matchTemplates(alignment: Alignment, templates: Dense, { pause }: FitContext<unknown>): Promise<void> {
  const { maxLag } = alignment.limits;
  const steps = Math.min(MAX_TRIALS, Math.ceil(maxLag));
  const trials = [
    0,
    ...Array.from({ length: steps }, (_, i) => (maxLag * (i + 1)) / steps).flatMap((lag) => [lag, -lag]),
  ];
  for (let j = 0; j < alignment.lags.length; j++) {
    let least = Infinity;
    for (const lag of trials) {
      const reading = alignment.read(j, lag);
      for (let c = 0; c < templates.rows; c++) {
        const cost = alignment.cost(reading, lag, rowOf(templates, c));
        if (cost < least) [least, alignment.lags[j]] = [cost, lag];
      }
    }
    await pause();
  }
}

/** Groups x bins. Where a group has no readings it has the level of any unit curve, 1. */
function meanCurves(alignment: Alignment, groups: Int32Array, count: number): Dense {
  const { bins } = alignment.stack;
  const [sums, totals] = [dense(count, bins).data, dense(count, bins).data];
  for (const [j, group] of groups.entries()) {
    const { values, weights } = alignment.read(j);
    for (let i = 0; i < bins; i++) {
      sums[group * bins + i] += weights[i] * values[i];
      totals[group * bins + i] += weights[i];
    }
  }
  return tabulate(count, bins, (c, i) => (totals[c * bins + i] > 0 ? sums[c * bins + i] / totals[c * bins + i] : 1));
}

/** Stations x bins, with the network's mean in the gaps. */
function alignedCurves(alignment: Alignment): Dense {
  const n = alignment.lags.length;
  const mean = meanCurves(alignment, new Int32Array(n), 1).data;
  const curves = dense(n, mean.length);
  for (let j = 0; j < n; j++) {
    const { values, weights } = alignment.read(j);
    rowOf(curves, j).set(values.map((value, i) => (weights[i] > 0 ? value : mean[i])));
  }
  return curves;
}
