import type { Registry, RegistryContentType } from 'prom-client';
import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import { registerModelMetrics } from '../monitoring/model-metrics.js';
import { serverSettings } from '../monitoring/settings.js';
import { Watch } from '../monitoring/watch.js';
import { checkOptions, type Options } from '../setting.js';
import type { Clustering } from '../tracking/clustering.js';

const metricSettings = { stationMetrics: serverSettings.stationMetrics };

export type MetricOptions = Options<typeof metricSettings>;

/**
 * Passes clusterings through, and keeps the model's metrics in `registry`. A registry takes one call; pipes that are to
 * share it share the operator that the call returns.
 *
 * @example
 * clusterings.pipe(withMetrics(register), toRecords());
 */
export function withMetrics(
  registry: Registry<RegistryContentType>,
  options: MetricOptions = {},
): MonoTypeOperatorFunction<Clustering> {
  const watch = new Watch();
  const note = registerModelMetrics(registry, watch, checkOptions(metricSettings, options).stationMetrics);
  return tap((clustering) => {
    const event = { type: 'clustering', clustering, seconds: NaN } as const;
    watch.note(event);
    note(event);
  });
}
