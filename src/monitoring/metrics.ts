import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Observable } from 'rxjs';
import { kebabCase } from '../setting.js';
import type { PipelineEvent } from './events.js';

/** A Prometheus registry that follows `events`. */
export function createMetrics(events: Observable<PipelineEvent>): Registry {
  const registry = new Registry();
  const metric = (name: string, help: string, ...labelNames: string[]) => ({
    name: `curvestream_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const readings = new Counter(metric('readings_total', 'Readings decoded.'));
  const dropped = new Counter(metric('readings_dropped_total', 'Readings and lines that no window holds.', 'reason'));
  const watermark = new Gauge(
    metric('watermark_timestamp_seconds', 'Event time up to which bins are closed.', 'network'),
  );
  const fits = new Histogram(metric('fit_duration_seconds', 'Time taken to cluster one window.', 'network'));
  const changes = new Counter(metric('changes_total', 'Stations that moved to another cluster.', 'network'));

  events.subscribe((event) => {
    if (event.type === 'readings') readings.inc(event.count);
    if (event.type === 'problem') dropped.inc({ reason: 'undecodable' });
    if (event.type === 'drop') dropped.inc({ reason: kebabCase(event.drop.reason) });
    if (event.type === 'watermark') watermark.set({ network: event.network }, event.timeMs / 1000);
    if (event.type === 'clustering') {
      const { network } = event.clustering.frame;
      fits.observe({ network }, event.seconds);
      changes.inc({ network }, event.clustering.changes.length);
    }
  });
  return registry;
}
