import { evenSample } from '../../math/sample.js';
import type { Coordinates } from '../../methods/method.js';
import type { Clustering } from '../../tracking/clustering.js';
import { membersByCluster } from '../../tracking/curves.js';
import { portraitsOf, standardized } from '../../tracking/descriptions/portrait.js';
import type { AssignmentRecord } from '../../tracking/records.js';
import type { History } from '../history.js';
import { isAnomalous, mostAnomalous } from './anomalous.js';
import { patternsPanelOf } from './patterns.js';
import { drawnViews, Plot, unitOf } from './plot.js';
import { stripOf } from './strip.js';
import type { MapPoint, Overview, StripPanel, VariablePanel } from './types.js';

// These limits keep an overview under about a megabyte, whatever the size of the network.
const MEMBER_VALUES = 60_000;
const MEMBERS_PER_CHART = 60;
const STRIP_ROWS = 100;
const MAP_POINTS = 10_000;
const LISTED = 30;
const EXAMPLES = 6;

/** The simulator names its network so, which labels its data wherever the readings have travelled. */
const SIMULATED_NETWORK = 'simulated';

export function overviewOf(history: History, coordinates?: ReadonlyMap<string, Coordinates>): Overview {
  const { latest } = history;
  const { assignments, summary } = latest;
  const members = membersByCluster(assignments);
  const unclustered = assignments.filter(({ cluster }) => cluster === null);
  const views = drawnViews(latest.frame, summary.viewWeights);
  return {
    summary,
    isSimulated: summary.network === SIMULATED_NETWORK,
    clusters: [...members].map(([id, all]) => ({
      id,
      size: all.length,
      label: commonestLabel(assignments, all),
      examples: evenSample(all, EXAMPLES).map((j) => assignments[j].station),
    })),
    variables: views.map((view) => variablePanel(latest, view, members, MEMBER_VALUES / views.length)),
    patterns: patternsPanelOf(latest, views, members),
    strip: sampledStrip(history),
    map: coordinates && mapOf(assignments, coordinates),
    changes: history.changes.slice(-LISTED).reverse(),
    unclustered: unclustered.slice(0, LISTED),
    mostAnomalous: mostAnomalous(assignments, LISTED),
    counts: { unclustered: unclustered.length, anomalous: assignments.filter(isAnomalous).length },
  };
}

function commonestLabel(assignments: readonly AssignmentRecord[], members: readonly number[]): string | undefined {
  const votes = new Map<string, number>();
  for (const j of members) {
    const { label } = assignments[j];
    if (label) votes.set(label, (votes.get(label) ?? 0) + 1);
  }
  return [...votes].sort(([, a], [, b]) => b - a)[0]?.[0];
}

function variablePanel(
  clustering: Clustering,
  view: number,
  members: ReadonlyMap<number, readonly number[]>,
  values: number,
): VariablePanel {
  const { frame, summary } = clustering;
  const readings = frame.views[view];
  const isShape = summary.scales[readings.variable] === 'shape';
  const plot = new Plot(frame, readings, summary.timezone);
  const each = Math.floor(Math.min(MEMBERS_PER_CHART, values / plot.axis.points.length) / members.size);
  const clusters = [...members].map(([id, all]) => {
    const typical = isShape ? portraitsOf(readings, [all], 'shape')[0].curve : clustering.typicalCurves(view).get(id);
    return {
      id,
      typical: plot.curve((bin) => typical?.[bin] ?? NaN),
      members: evenSample(all, each).map((j) => (isShape ? plot.curve(standardized(readings, j)) : plot.readings(j))),
    };
  });
  return { variable: readings.variable, unit: unitOf(readings), axis: plot.axis, clusters };
}

/** Up to a third of the rows go to the latest movers, whom an even sample of a large network would miss. */
function sampledStrip(history: History): StripPanel {
  const moved = new Set(history.changes.slice(-Math.floor(STRIP_ROWS / 3)).map(({ station }) => station));
  const others = history.latest.frame.stations.filter((station) => !moved.has(station));
  const { endsMs, rows } = stripOf(history, [...moved, ...evenSample(others, STRIP_ROWS - moved.size)].sort());
  const current = ({ clusters }: StripPanel['rows'][number]) => clusters.at(-1) ?? Number.MAX_SAFE_INTEGER;
  return { endsMs, rows: rows.toSorted((a, b) => current(a) - current(b)) };
}

function mapOf(assignments: readonly AssignmentRecord[], coordinates: ReadonlyMap<string, Coordinates>) {
  const located = assignments.filter(({ station }) => coordinates.has(station));
  const round = (degrees: number) => Math.round(degrees * 1e6) / 1e6;
  const points = evenSample(located, MAP_POINTS).flatMap(({ station, cluster }): MapPoint[] => {
    const place = coordinates.get(station);
    return place ? [[station, round(place.lon), round(place.lat), cluster]] : [];
  });
  return { points, located: located.length };
}
