import { rowOf } from '../math/dense.js';
import type { Fit, Patterns } from '../methods/method.js';
import type { Frame } from '../windows/frame.js';
import { distanceAnomaly } from './anomaly.js';
import { levelledCurve, membersByCluster, typicalCurves } from './curves.js';
import { descriptionsOf } from './descriptions/descriptions.js';
import { labelsOfClusters } from './labels.js';
import {
  type AssignmentRecord,
  type ChangeRecord,
  type ClusterRecord,
  formatTime,
  type Reason,
  roundShare,
  roundValue,
  type Scale,
  type WindowRecord,
} from './records.js';
import type { Screened } from './screening.js';
import type { Tracked } from './tracker.js';

/** All that is known about one frame. Stations and views are numbered as in `frame`. */
export interface Clustering {
  /** As it was fitted: the health stage puts what was expected in place of faulty readings. */
  readonly frame: Frame;
  /** With that stage: the frame as it was read, and the readings that no earlier window has replaced. */
  readonly read?: Frame;
  readonly replaced?: readonly Replaced[];
  /** One per station of the frame, in its order. */
  readonly assignments: readonly AssignmentRecord[];
  readonly changes: readonly ChangeRecord[];
  readonly clusterEvents: readonly ClusterRecord[];
  readonly summary: WindowRecord;
  /** By cluster id: its typical curve in the readings' units, with NaN where no member has a reading. */
  typicalCurves(view: number): ReadonlyMap<number, Float64Array>;
  /** What the model expects a station to read in each bin, or NaN. Undefined for a station without a cluster. */
  estimate(view: number, station: number): Float64Array | undefined;
  /** From a method that builds the curves from non-negative patterns. */
  readonly patterns?: () => {
    /** By pattern; none for a view in which all stations read the same. */
    curvesOf(view: number): Float64Array[];
    /** By pattern, summing to 1. Undefined for a station without a cluster. */
    mixOf(station: number): Float64Array | undefined;
  };
}

/** A faulty reading, and what was expected instead; NaN if nothing was. */
export interface Replaced {
  readonly view: number;
  readonly station: number;
  readonly bin: number;
  readonly estimate: number;
}

/** A method's answer for the screened frame, after tracking. */
export interface Outcome {
  readonly fit: Omit<Fit, 'state' | 'memberships'>;
  readonly tracked: Tracked;
}

interface Options {
  readonly method: string;
  readonly labels?: ReadonlyMap<string, string>;
  /** By variable; one that is absent was compared by `level`. */
  readonly scales?: ReadonlyMap<string, Scale>;
  /** The zone in which descriptions give times and days; UTC by default. */
  readonly timezone?: string;
}

/** An assignment that is still being filled in. */
type Draft = { -readonly [Key in keyof AssignmentRecord]?: AssignmentRecord[Key] } & { reason?: Reason };

/** The fields that place a record in its network and window. */
export function placeOf({ network, window }: Frame) {
  return { network, ...(window && { windowStart: formatTime(window.startMs), windowEnd: formatTime(window.endMs) }) };
}

export function describeClustering(
  frame: Frame,
  screened: Screened,
  outcome: Outcome | undefined,
  options: Options,
): Clustering {
  const place = placeOf(frame);
  const fitted = new Int32Array(frame.stations.length).fill(-1);
  if (outcome) for (let at = 0; at < screened.stations.length; at++) fitted[screened.stations[at]] = at;
  const clusters = fitted.map((at) => outcome?.tracked.clusters[at] ?? -1);

  const curves: Map<number, Float64Array>[] = [];
  const curvesOf = (view: number) => {
    curves[view] ??= typicalCurves(frame.views[view], clusters);
    return curves[view];
  };
  const events = (event: ClusterRecord['event']) =>
    (outcome?.tracked[event] ?? []).map((cluster): ClusterRecord => ({ type: 'cluster', ...place, cluster, event }));
  const assignments = assignmentsOf(frame, screened, fitted, outcome, options.labels);
  const descriptions = descriptionsOf(frame, membersByCluster(assignments), options);
  const patternsOf = outcome?.fit.patterns;
  let patterns: Patterns | undefined;

  return {
    frame,
    assignments,
    changes: (outcome?.tracked.moves ?? []).map((move) => ({ type: 'change', ...place, ...move })),
    clusterEvents: [...events('appeared'), ...events('vanished')],
    summary: summaryOf(frame, screened, outcome, descriptions, options),
    typicalCurves: curvesOf,
    ...(patternsOf && {
      patterns() {
        patterns ??= patternsOf();
        return inWholeFrame(patterns, screened.views, fitted);
      },
    }),
    estimate(view, station) {
      if (clusters[station] < 0) return undefined;
      const fittedView = screened.views.indexOf(view);
      if (outcome?.fit.estimate && fittedView >= 0) return outcome.fit.estimate(fittedView, fitted[station]);
      const typical = curvesOf(view).get(clusters[station]);
      return typical && levelledCurve(frame.views[view], station, typical);
    },
  };
}

function inWholeFrame({ mix, curve }: Patterns, views: readonly number[], fitted: Int32Array) {
  return {
    curvesOf: (view: number) =>
      views.includes(view) ? Array.from({ length: mix.columns }, (_, c) => curve(views.indexOf(view), c)) : [],
    mixOf: (station: number) => (fitted[station] < 0 ? undefined : rowOf(mix, fitted[station])),
  };
}

function assignmentsOf(
  frame: Frame,
  screened: Screened,
  fitted: Int32Array,
  outcome: Outcome | undefined,
  known: ReadonlyMap<string, string> | undefined,
): AssignmentRecord[] {
  const place = placeOf(frame);
  const clusters = outcome?.tracked.clusters ?? new Int32Array();
  const anomaly = outcome ? (outcome.fit.anomaly ?? distanceAnomaly(screened.frame, clusters)) : [];
  const labels = known && (outcome?.fit.labels ?? labelsOfClusters(screened.frame.stations, clusters, known));
  const details = outcome?.fit.details && Object.entries(outcome.fit.details);

  // Set field by field, in the order in which they are printed: spreading objects is slow, and this runs for every station.
  const { network, windowStart, windowEnd } = place;
  const startOf = (station: string): Draft =>
    frame.window
      ? { type: 'assignment', network, windowStart, windowEnd, station }
      : { type: 'assignment', network, station };

  return frame.stations.map((station, j) => {
    const at = fitted[j];
    const record = startOf(station);
    const isFitted = outcome !== undefined && at >= 0;
    record.cluster = isFitted ? clusters[at] : null;
    if (!isFitted) record.reason = screened.reasons[j] ?? 'fit-failed';
    record.confidence = isFitted ? roundShare(outcome.tracked.confidence[at]) : 0;
    record.anomaly = isFitted ? roundShare(anomaly[at]) : 0;
    record.coverage = roundShare(screened.coverage[j]);
    if (labels) record.label = labels[at] ?? null;
    if (details && isFitted)
      record.details = Object.fromEntries(details.map(([key, all]) => [key, roundValue(all[at])]));
    return record as AssignmentRecord;
  });
}

function summaryOf(
  frame: Frame,
  screened: Screened,
  outcome: Outcome | undefined,
  descriptions: WindowRecord['descriptions'],
  { method, scales, timezone }: Options,
): WindowRecord {
  const clusterSizes: Record<string, number> = {};
  for (const cluster of outcome?.tracked.clusters ?? []) clusterSizes[cluster] = (clusterSizes[cluster] ?? 0) + 1;
  const weights = outcome ? Array.from(outcome.fit.viewWeights ?? screened.views.map(() => 1)) : [];
  const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
  const weightOf = (view: number) => roundShare((weights[screened.views.indexOf(view)] ?? 0) / total);
  const covered = screened.coverage.reduce((sum, share) => sum + share, 0);
  return {
    type: 'window',
    ...placeOf(frame),
    method,
    stations: frame.stations.length,
    clusterSizes,
    descriptions,
    ...(frame.window && timezone !== undefined && { timezone }),
    viewWeights: Object.fromEntries(frame.views.map(({ variable }, view) => [variable, weightOf(view)])),
    scales: Object.fromEntries(frame.views.map(({ variable }) => [variable, scales?.get(variable) ?? 'level'])),
    missing: roundShare(1 - covered / Math.max(1, frame.stations.length)),
    objective: roundValue(outcome?.fit.objectives.at(-1) ?? 0),
    iterations: outcome?.fit.objectives.length ?? 0,
    converged: outcome?.fit.converged ?? false,
  };
}
