import * as tf from '@tensorflow/tfjs-core';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { kebabCase } from '../setting.js';
import type { PipelineEvent } from './events.js';
import { registerIncidentMetrics } from './incident-metrics.js';
import { type GaugeSpec, metricIn, registerGauges, registerModelMetrics } from './model-metrics.js';
import type { Watch } from './watch.js';

const FIT_BUCKETS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100];
/** These start at zero, so that `increase` sees the first loss too. */
const DROP_REASONS = [
  'undecodable',
  'late',
  'future',
  'max-stations',
  'max-variables',
  'max-networks',
  'max-cells',
] as const;

/** A Prometheus registry. Counters follow the events given to `note`; the rest is read from `watch` at a scrape. */
export function createMetrics(watch: Watch, stationLimit: number, nowMs = Date.now) {
  const registry = new Registry();
  const metric = metricIn(registry);
  const readings = new Counter(metric('readings_total', 'Readings decoded.'));
  const dropped = new Counter(metric('readings_dropped_total', 'Readings and lines that no window holds.', 'reason'));
  for (const reason of DROP_REASONS) dropped.inc({ reason }, 0);
  const watermark = new Gauge(
    metric('watermark_timestamp_seconds', 'Event time up to which bins are closed.', 'network'),
  );
  const lag = new Gauge(metric('consumer_lag_messages', 'Kafka messages not yet read.', 'topic', 'partition'));
  const fits = new Histogram({
    ...metric('fit_duration_seconds', 'Time taken to cluster one window.', 'network'),
    buckets: FIT_BUCKETS,
  });
  const checkpoint = new Gauge(metric('last_checkpoint_timestamp_seconds', 'When state was last saved.'));
  // No sample until there is a checkpoint, where zero would mean 1970.
  checkpoint.remove();

  registerGauges(registry, processGauges(watch));
  const noteModel = registerModelMetrics(registry, watch, stationLimit);
  const noteIncidents = registerIncidentMetrics(registry, watch, stationLimit);

  function note(event: PipelineEvent): void {
    if (event.type === 'readings') readings.inc(event.count);
    if (event.type === 'problem') dropped.inc({ reason: 'undecodable' });
    if (event.type === 'drop') dropped.inc({ reason: kebabCase(event.drop.reason) });
    if (event.type === 'watermark') watermark.set({ network: event.network }, event.timeMs / 1000);
    if (event.type === 'checkpoint') checkpoint.set(nowMs() / 1000);
    if (event.type === 'released') for (const own of [watermark, fits]) own.remove({ network: event.network });
    if (event.type === 'lag') {
      const { topic, partition, messages } = event;
      if (messages === undefined) lag.remove({ topic, partition });
      else lag.set({ topic, partition }, messages);
    }
    if (event.type === 'clustering') fits.observe({ network: event.clustering.frame.network }, event.seconds);
    noteModel(event);
    noteIncidents(event);
  }
  return { registry, note };
}

function processGauges(watch: Watch): GaugeSpec[] {
  const single = (name: string, help: string, read: () => number): GaugeSpec => {
    return { name, help, labels: [], samples: () => [[[], read()]] };
  };
  const backend = () => (tf.getBackend() === 'tensorflow' ? 'node' : tf.getBackend());
  return [
    single('ready', '1 while /readyz succeeds, else 0.', () => (watch.obstacle ? 0 : 1)),
    single('tensors', 'Tensors that are allocated.', () => tf.engine().state.numTensors),
    single('resident_memory_bytes', 'Memory that the process holds.', () => process.memoryUsage.rss()),
    {
      name: 'backend_info',
      help: 'The tensor backend in use.',
      labels: ['backend'],
      samples: () => (backend() ? [[[backend()], 1]] : []),
    },
  ];
}
