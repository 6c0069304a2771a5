import { alignColumns, printable, shortList } from '../terminal-text.js';
import type { Clustering } from '../tracking/clustering.js';
import type { AssignmentRecord } from '../tracking/records.js';

const WORTH_A_LOOK = 0.5;

/** A clustering for a person to read: a few lines for a window of a stream, a line per station for a curve table. */
export function tableOf(clustering: Clustering): string {
  const lines = clustering.frame.window ? windowLines(clustering) : stationLines(clustering.assignments);
  return `${lines.join('\n')}\n\n`;
}

function windowLines({ summary, assignments, changes, clusterEvents }: Clustering): string[] {
  const names = (cluster: number | null) =>
    assignments.filter((record) => record.cluster === cluster).map(({ station }) => station);
  const anomalous = assignments.filter(({ anomaly }) => anomaly > WORTH_A_LOOK).sort((a, b) => b.anomaly - a.anomaly);
  const groups: [string, string[]][] = [
    ...Object.keys(summary.clusterSizes).map((id): [string, string[]] => [`cluster ${id}`, names(Number(id))]),
    ['no cluster', names(null)],
    ['changed', changes.map(({ station, from, to }) => `${station} (${from} -> ${to})`)],
    ['anomalous', anomalous.map(({ station, anomaly }) => `${station} (${anomaly.toFixed(2)})`)],
    ['clusters', clusterEvents.map(({ cluster, event }) => `${cluster} ${event}`)],
  ];
  const rows = groups
    .filter(([, items]) => items.length > 0)
    .map(([title, items]) => [`  ${title}`, String(items.length), shortList(items)]);
  const { network, windowStart, windowEnd, missing } = summary;
  const heading = `${network}: ${windowStart} to ${windowEnd}, ${Math.round(100 * missing)}% missing`;
  return [printable(heading), ...alignColumns(rows)];
}

function stationLines(assignments: readonly AssignmentRecord[]): string[] {
  const hasLabels = assignments.some(({ label }) => label !== undefined);
  return alignColumns([
    ['station', 'cluster', 'confidence', 'anomaly', 'coverage', hasLabels ? 'label' : ''],
    ...assignments.map((record) => [
      record.station,
      record.cluster === null ? record.reason : String(record.cluster),
      ...[record.confidence, record.anomaly, record.coverage].map((share) => share.toFixed(2)),
      record.label ?? '',
    ]),
  ]);
}
