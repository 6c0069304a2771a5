import { alignColumns, printable, shortList } from '../terminal-text.js';
import type { Clustering } from '../tracking/clustering.js';
import type { AssignmentRecord, OutputRecord, WindowRecord } from '../tracking/records.js';

const WORTH_A_LOOK = 0.5;

/** A clustering for a person to read: a few lines for a window of a stream, a line per station for a curve table. */
export function tableOf(clustering: Clustering): string {
  const { frame, assignments, summary } = clustering;
  const lines = frame.window ? windowLines(clustering) : [...stationLines(assignments), '', ...clusterLines(summary)];
  return `${lines.join('\n')}\n\n`;
}

/** A line for each incident record among `records`. */
export function incidentLines(records: readonly OutputRecord[]): string {
  const lines = records.flatMap((record) => {
    if (record.type !== 'incident') return [];
    const { network, time, event, id, kind, station, since, message } = record;
    return printable(
      `${network}: ${time} incident ${id} ${event}: ${station ?? 'the network'}, ${kind} since ${since}. ${message}`,
    );
  });
  return lines.length > 0 ? `${lines.join('\n')}\n\n` : '';
}

function windowLines({ summary, assignments, changes, clusterEvents }: Clustering): string[] {
  const names = (cluster: number | null) =>
    assignments.filter((record) => record.cluster === cluster).map(({ station }) => station);
  const anomalous = assignments.filter(({ anomaly }) => anomaly > WORTH_A_LOOK).sort((a, b) => b.anomaly - a.anomaly);
  const groups: [string, string[]][] = [
    ['no cluster', names(null)],
    ['changed', changes.map(({ station, from, to }) => `${station} (${from} -> ${to})`)],
    ['anomalous', anomalous.map(({ station, anomaly }) => `${station} (${anomaly.toFixed(2)})`)],
    ['clusters', clusterEvents.map(({ cluster, event }) => `${cluster} ${event}`)],
  ];
  const rows = groups
    .filter(([, items]) => items.length > 0)
    .map(([title, items]) => [`  ${title}`, String(items.length), shortList(items)]);
  const clusters = Object.entries(summary.clusterSizes).flatMap(([id, size]) => [
    [`  cluster ${id}`, String(size), summary.descriptions[id]],
    ['', '', shortList(names(Number(id)))],
  ]);
  const { network, windowStart, windowEnd, missing, timezone } = summary;
  const zone = timezone ? `; times below in ${timezone}` : '';
  const heading = `${network}: ${windowStart} to ${windowEnd}, ${Math.round(100 * missing)}% missing${zone}`;
  return [printable(heading), ...alignColumns([...clusters, ...rows])];
}

function clusterLines({ clusterSizes, descriptions }: WindowRecord): string[] {
  return alignColumns(
    Object.entries(clusterSizes).map(([id, size]) => [`cluster ${id}`, String(size), descriptions[id]]),
  );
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
