import { type Settings, toggle } from '../setting.js';
import { type Clustering, placeOf } from './clustering.js';
import {
  type CurveRecord,
  type EstimateRecord,
  formatTime,
  type MixRecord,
  type OutputRecord,
  type PatternRecord,
  roundShare,
  roundValue,
} from './records.js';

export const recordSettings = {
  curves: toggle().default(false).describe("also write each cluster's typical curves"),
  patterns: toggle()
    .default(false)
    .describe("also write the patterns of --method aimfc, and each station's mix of them"),
  fill: toggle()
    .default(false)
    .describe('also write an estimate for each bin that lacks a reading or has a faulty one'),
};
export type RecordSettings = Settings<typeof recordSettings>;

/** A window's records in the order they are published. The `window` record comes last, so it marks a whole window. */
export function* recordsOf(clustering: Clustering, extras: Partial<RecordSettings> = {}): Generator<OutputRecord> {
  yield* clustering.assignments;
  yield* clustering.changes;
  yield* clustering.clusterEvents;
  if (extras.curves) yield* curveRecords(clustering);
  if (extras.patterns) yield* patternRecords(clustering);
  if (extras.fill) yield* estimateRecords(clustering);
  if (extras.fill) yield* replacementRecords(clustering);
  yield clustering.summary;
}

function* curveRecords(clustering: Clustering): Generator<CurveRecord> {
  const place = placeOf(clustering.frame);
  for (const [view, { variable }] of clustering.frame.views.entries()) {
    for (const [cluster, curve] of clustering.typicalCurves(view)) {
      const values = Array.from(curve, (value) => (Number.isNaN(value) ? null : roundValue(value)));
      yield { type: 'curve', ...place, cluster, variable, values };
    }
  }
}

function* patternRecords({ frame, patterns }: Clustering): Generator<PatternRecord | MixRecord> {
  if (!patterns) return;
  const [place, { curvesOf, mixOf }] = [placeOf(frame), patterns()];
  for (const [view, { variable }] of frame.views.entries()) {
    for (const [pattern, curve] of curvesOf(view).entries()) {
      yield { type: 'pattern', ...place, pattern, variable, values: Array.from(curve, roundValue) };
    }
  }
  for (const [j, station] of frame.stations.entries()) {
    const mix = mixOf(j);
    if (mix) yield { type: 'mix', ...place, station, shares: Array.from(mix, roundShare) };
  }
}

/** Each gap is filled once, by the first window that holds it. A variable that a station lacks is no gap. */
function* estimateRecords(clustering: Clustering): Generator<EstimateRecord> {
  const { stations, views, window } = clustering.read ?? clustering.frame;
  const place = placeOf(clustering.frame);
  const firstBin = window ? ((window.freshMs ?? window.startMs) - window.startMs) / window.binMs : 0;
  for (const [view, { variable, grid, O }] of views.entries()) {
    for (const [j, station] of stations.entries()) {
      const gaps = [...O.keys()].slice(firstBin).filter((bin) => !O[bin][j]);
      const curve = gaps.length > 0 && O.some((mask) => mask[j]) && clustering.estimate(view, j);
      if (!curve) continue;
      for (const bin of gaps.filter((gap) => Number.isFinite(curve[gap]))) {
        const time = window ? formatTime(window.startMs + bin * window.binMs) : grid[bin];
        yield { type: 'estimate', ...place, station, variable, time, estimate: roundValue(curve[bin]) };
      }
    }
  }
}

function* replacementRecords(clustering: Clustering): Generator<EstimateRecord> {
  const { stations, views, window } = clustering.frame;
  const place = placeOf(clustering.frame);
  for (const { view, station, bin, estimate: expected } of clustering.replaced ?? []) {
    const estimate = Number.isNaN(expected) ? (clustering.estimate(view, station)?.[bin] ?? expected) : expected;
    if (!window || !Number.isFinite(estimate)) continue;
    const cell = {
      station: stations[station],
      variable: views[view].variable,
      time: formatTime(window.startMs + bin * window.binMs),
    };
    yield { type: 'estimate', ...place, ...cell, estimate: roundValue(estimate), faulty: true };
  }
}
