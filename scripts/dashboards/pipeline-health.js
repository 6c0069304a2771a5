import { chart, dashboard, figure, networkVariable, thresholds } from './parts.js';

const JOB = '{job="$job"}';
const NETWORKS = '{job="$job", network=~"$network"}';

const rate = (name, selector) => `rate(curvestream_${name}${selector}[$__rate_interval])`;
const byNetwork = (name) => `max by (network) (curvestream_${name}${NETWORKS})`;
/** Over the whole time shown, because windows are far rarer than scrapes. */
const fitQuantile = (share) =>
  `histogram_quantile(${share}, sum by (le) (increase(curvestream_fit_duration_seconds_bucket${NETWORKS}[$__range])))`;

export const pipelineHealth = dashboard(
  'curvestream-pipeline-health',
  'Pipeline health',
  networkVariable().multi(true).includeAll(true).allValue('.*').current({ text: 'All', value: '$__all' }),
  [
    figure('Ready instances', 'Those whose /readyz succeeds.', `sum(curvestream_ready${JOB})`).thresholds(
      thresholds('red', 1, 'green'),
    ),
    figure(
      'Backend',
      'What the tensor operations run on.',
      `count by (backend) (curvestream_backend_info${JOB})`,
      '{{backend}}',
    ).textMode('name'),
    figure(
      'Dropped',
      'Readings lost in the time shown.',
      `round(sum(increase(curvestream_readings_dropped_total${JOB}[$__range])))`,
    )
      .unit('short')
      .thresholds(thresholds('text', 1, 'orange')),
    figure(
      'Oldest checkpoint',
      'Time since an instance last saved its state.',
      `time() - min(curvestream_last_checkpoint_timestamp_seconds${JOB})`,
    ).unit('s'),
    figure('Fit time, 95th percentile', 'Of the windows in the time shown.', fitQuantile(0.95)).unit('s'),
    figure(
      'Omitted stations',
      'Left without series of their own by --station-metrics.',
      `sum(curvestream_omitted_stations${JOB})`,
    ),

    chart('Readings', 'Decoded per second.', { '{{instance}}': rate('readings_total', JOB) }).unit('short'),
    chart('Dropped readings', 'Per second, by reason.', {
      '{{reason}}': `sum by (reason) (${rate('readings_dropped_total', JOB)})`,
    }),
    chart('Consumer lag', 'Kafka messages not yet read.', {
      '{{topic}}': `sum by (topic) (curvestream_consumer_lag_messages${JOB})`,
    }).unit('short'),

    chart('Watermark delay', 'How far event time is behind the clock. A replay starts far behind.', {
      '{{network}}': `time() - ${byNetwork('watermark_timestamp_seconds')}`,
    })
      .unit('s')
      .min(undefined),
    chart('Time spent fitting', 'Near 100%, an instance cannot keep up with its windows.', {
      '{{instance}}': `sum by (instance) (${rate('fit_duration_seconds_sum', NETWORKS)})`,
    }).unit('percentunit'),
    chart('Iterations', 'Of the latest fit.', { '{{network}}': byNetwork('fit_iterations') }).lineInterpolation(
      'stepAfter',
    ),

    chart('Reconstruction error', '0 is a perfect fit, and 1 is no better than a constant.', {
      '{{network}} {{variable}}': `max by (network, variable) (curvestream_reconstruction_error_ratio${NETWORKS})`,
    }),
    chart('Memory', 'Resident, per instance.', { '{{instance}}': `curvestream_resident_memory_bytes${JOB}` }).unit(
      'bytes',
    ),
    chart('Tensors', 'None is kept between windows, so a rise is a leak.', {
      '{{instance}}': `curvestream_tensors${JOB}`,
    }),
  ],
);
