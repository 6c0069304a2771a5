import { Counter, Gauge, type Registry, type RegistryContentType } from 'prom-client';
import type { Clustering } from '../tracking/clustering.js';
import type { AssignmentRecord } from '../tracking/records.js';
import type { PipelineEvent } from './events.js';
import { isAnomalous } from './panels/anomalous.js';
import { reconstructionErrors } from './reconstruction.js';
import type { Watch } from './watch.js';

type Sample = readonly [labelValues: string[], value: number];

/** A gauge that is made afresh for each scrape, so that a series ends when its subject is gone. */
export interface GaugeSpec {
  readonly name: string;
  readonly help: string;
  readonly labels: readonly string[];
  samples(): Iterable<Sample>;
}

type AnyRegistry = Registry<RegistryContentType>;

export const metricIn =
  (registry: AnyRegistry) =>
  (name: string, help: string, ...labelNames: string[]) => ({
    name: `curvestream_${name}`,
    help,
    labelNames,
    registers: [registry],
  });

export function registerGauges(registry: AnyRegistry, gauges: readonly GaugeSpec[]): void {
  for (const { name, help, labels, samples } of gauges) {
    new Gauge({
      ...metricIn(registry)(name, help, ...labels),
      collect() {
        this.reset();
        for (const [values, value] of samples()) this.labels(...values).set(value);
      },
    });
  }
}

/** Registers all that follows from the clusterings alone. Returns what keeps the counters among it. */
export function registerModelMetrics(registry: AnyRegistry, watch: Watch, stationLimit: number) {
  const changes = new Counter(
    metricIn(registry)('changes_total', 'Stations that moved to another cluster.', 'network'),
  );
  registerGauges(registry, [...modelGauges(watch), ...stationGauges(watch, stationLimit)]);
  return (event: PipelineEvent): void => {
    if (event.type === 'released') changes.remove({ network: event.network });
    if (event.type !== 'clustering') return;
    changes.inc({ network: event.clustering.frame.network }, event.clustering.changes.length);
  };
}

const latestOf = (watch: Watch) => [...watch.histories.values()].map(({ latest }) => latest);

/** What each network's latest window says of the network as a whole. */
function modelGauges(watch: Watch): GaugeSpec[] {
  const perNetwork = (name: string, help: string, read: (latest: Clustering) => number): GaugeSpec => ({
    name,
    help,
    labels: ['network'],
    samples: () => latestOf(watch).map((latest) => [[latest.frame.network], read(latest)]),
  });
  const perPart = (
    name: string,
    help: string,
    label: string,
    read: (latest: Clustering) => Readonly<Record<string, number>>,
  ): GaugeSpec => ({
    name,
    help,
    labels: ['network', label],
    samples: () =>
      latestOf(watch).flatMap((latest) =>
        Object.entries(read(latest)).map(([part, value]): Sample => [[latest.frame.network, part], value]),
      ),
  });
  const count = (holds: (record: AssignmentRecord) => boolean) => (latest: Clustering) =>
    latest.assignments.reduce((sum, record) => sum + Number(holds(record)), 0);

  return [
    perNetwork('window_end_timestamp_seconds', 'End of the latest window.', (c) => (c.frame.window?.endMs ?? 0) / 1000),
    perNetwork('stations', 'Stations in the latest window.', (c) => c.summary.stations),
    perNetwork('unclustered_stations', 'Stations without a cluster.', count(isUnclustered)),
    perNetwork('anomalous_stations', 'Stations with an anomaly score over 0.5.', count(isAnomalous)),
    perNetwork('missing_ratio', 'Share of cells without a reading.', (c) => c.summary.missing),
    perNetwork('fit_iterations', 'Iterations of the latest fit.', (c) => c.summary.iterations),
    perNetwork('fit_converged', '1 if the latest fit converged, else 0.', (c) => Number(c.summary.converged)),
    perPart('cluster_stations', 'Members of a cluster.', 'cluster', (c) => c.summary.clusterSizes),
    perPart('view_weight_ratio', "A variable's share in the fit.", 'variable', (c) => c.summary.viewWeights),
    perPart(
      'reconstruction_error_ratio',
      'RMS error of the fit over the standard deviation of the readings, on a sample of stations.',
      'variable',
      reconstructionErrors,
    ),
  ];
}

const isUnclustered = ({ cluster }: AssignmentRecord) => cluster === null;

/** Series of single stations, for at most `limit` of them over all networks. */
function stationGauges(watch: Watch, limit: number): GaugeSpec[] {
  const perStation = (name: string, help: string, read: (record: AssignmentRecord) => number | undefined) => ({
    name,
    help,
    labels: ['network', 'station'],
    *samples(): Generator<Sample> {
      for (const record of chooseStations(latestOf(watch), limit)) {
        const value = read(record);
        if (value !== undefined) yield [[record.network, record.station], value];
      }
    },
  });
  const ifClustered = (field: 'confidence' | 'anomaly') => (record: AssignmentRecord) =>
    isUnclustered(record) ? undefined : record[field];
  const total = () => latestOf(watch).reduce((sum, { summary }) => sum + summary.stations, 0);

  return [
    perStation('station_cluster', "A station's cluster id, or -1 if it has none.", ({ cluster }) => cluster ?? -1),
    perStation('station_confidence_ratio', "Belief in a station's cluster.", ifClustered('confidence')),
    perStation('station_anomaly_score', 'From 0, ordinary, to 1.', ifClustered('anomaly')),
    {
      name: 'omitted_stations',
      help: 'Stations that --station-metrics leaves without series of their own.',
      labels: [],
      samples: () => [[[], Math.max(0, total() - limit)]],
    },
  ];
}

/**
 * Anomalous stations come first and silent ones next, so that alerts see them. The rest keep their order, so that the
 * same series go on from one window to the next.
 */
function chooseStations(clusterings: readonly Clustering[], limit: number): AssignmentRecord[] {
  const anomalous: AssignmentRecord[] = [];
  const unclustered: AssignmentRecord[] = [];
  const ordinary: AssignmentRecord[] = [];
  for (const { assignments } of clusterings) {
    for (const record of assignments) {
      const group = isAnomalous(record) ? anomalous : isUnclustered(record) ? unclustered : ordinary;
      if (group === anomalous || group.length < limit) group.push(record);
    }
  }
  if (anomalous.length > limit) anomalous.sort((a, b) => b.anomaly - a.anomaly);
  return anomalous.concat(unclustered, ordinary).slice(0, limit);
}
