import { Counter, type Registry } from 'prom-client';
import { INCIDENT_KINDS } from '../tracking/records.js';
import type { PipelineEvent } from './events.js';
import { metricIn, registerGauges } from './model-metrics.js';
import type { Watch } from './watch.js';

/** Registers the health stage's metrics, of which at most `limit` name a station. Returns what keeps the counter. */
export function registerIncidentMetrics(registry: Registry, watch: Watch, limit: number) {
  const opened = new Counter(
    metricIn(registry)('incidents_total', 'Incidents opened, by their first kind.', 'network', 'kind'),
  );
  const openByNetwork = () => [...watch.incidents].map(([network, incidents]) => [network, incidents.open()] as const);
  registerGauges(registry, [
    {
      name: 'open_incidents',
      help: 'Incidents that are open.',
      labels: ['network', 'kind'],
      samples: () =>
        openByNetwork().flatMap(([network, open]) =>
          INCIDENT_KINDS.map(
            (kind) => [[network, kind], open.filter((record) => record.kind === kind).length] as const,
          ),
        ),
    },
    {
      name: 'incident_onset_timestamp_seconds',
      help: 'When an open incident began, in event time. An empty variable stands for all, and an empty station for the network.',
      labels: ['network', 'station', 'variable', 'kind'],
      *samples() {
        let room = limit;
        for (const { network, station, variable, kind, since } of openByNetwork().flatMap(([, open]) => open)) {
          if (station === null || room-- > 0)
            yield [[network, station ?? '', variable ?? '', kind], Date.parse(since) / 1000];
        }
      },
    },
  ]);
  return (event: PipelineEvent): void => {
    if (event.type === 'released') for (const kind of INCIDENT_KINDS) opened.remove({ network: event.network, kind });
    if (event.type !== 'incidents') return;
    // Every kind starts at zero, so that `increase` sees its first incident too.
    for (const kind of INCIDENT_KINDS) {
      const count = event.news.filter(({ record }) => record.event === 'opened' && record.kind === kind).length;
      opened.inc({ network: event.network, kind }, count);
    }
  };
}
