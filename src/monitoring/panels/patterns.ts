import type { Clustering } from '../../tracking/clustering.js';
import { roundShare } from '../../tracking/records.js';
import { Plot, unitOf } from './plot.js';
import type { PatternsPanel } from './types.js';

/** The patterns in each of `views`, and each cluster's mean mix of them. Undefined if the method has none. */
export function patternsPanelOf(
  { frame, summary, patterns }: Clustering,
  views: readonly number[],
  members: ReadonlyMap<number, readonly number[]>,
): PatternsPanel | undefined {
  if (!patterns) return undefined;
  const { curvesOf, mixOf } = patterns();
  const variables = views.map((v) => {
    const view = frame.views[v];
    const plot = new Plot(frame, view, summary.timezone);
    const curves = curvesOf(v).map((curve) => plot.curve((bin) => curve[bin]));
    return { variable: view.variable, unit: unitOf(view), axis: plot.axis, curves };
  });
  const mixes = [...members].map(([cluster, all]) => {
    const shares: number[] = [];
    for (const j of all) {
      for (const [pattern, share] of mixOf(j)?.entries() ?? []) shares[pattern] = (shares[pattern] ?? 0) + share;
    }
    return { cluster, shares: shares.map((sum) => roundShare(sum / all.length)) };
  });
  return { variables: variables.filter(({ curves }) => curves.length > 0), mixes };
}
