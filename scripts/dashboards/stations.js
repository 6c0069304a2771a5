import { StackingConfigBuilder } from '@grafana/grafana-foundation-sdk/common';
import * as statetimeline from '@grafana/grafana-foundation-sdk/statetimeline';
import * as table from '@grafana/grafana-foundation-sdk/table';
import { colourOf } from '../../dist/monitoring/panels/colours.js';
import { chart, colouring, dashboard, figure, legend, networkVariable, panel, ranking, thresholds } from './parts.js';

const NETWORK = '{job="$job", network="$network"}';
/** Grafana cannot compute a colour from a value, so the page's colours are listed for this many cluster ids. */
const IDS = [...Array(30).keys()];

/** `max` drops the instance, so that a series goes on when its network moves to another. */
const of = (name, label) => `max ${label ? `by (${label}) ` : ''}(curvestream_${name}${NETWORK})`;
const changesIn = (range) => `round(sum(increase(curvestream_changes_total${NETWORK}[${range}])))`;
const alarming = () => thresholds('text', 1, 'red');

function clusterSizes() {
  const sizes = chart('Cluster sizes', 'Members of each cluster.', {
    'cluster {{cluster}}': of('cluster_stations', 'cluster'),
  })
    .fillOpacity(60)
    .lineInterpolation('stepAfter')
    .stacking(new StackingConfigBuilder().mode('normal'));
  for (const id of IDS) {
    sizes.overrideByName(`cluster ${id}`, [{ id: 'color', value: { mode: 'fixed', fixedColor: colourOf(id) } }]);
  }
  return sizes;
}

function clustersOverTime() {
  const options = Object.fromEntries(IDS.map((id) => [id, { text: String(id), color: colourOf(id) }]));
  const description = 'A row for each station that --station-metrics allows.';
  return panel(new statetimeline.PanelBuilder(), 'Clusters over time', description, {
    '{{station}}': of('station_cluster', 'station'),
  })
    .span(24)
    .height(14)
    .perPage(30)
    .mergeValues(true)
    .showValue('auto')
    .fillOpacity(90)
    .legend(legend(false))
    .colorScheme(colouring('fixed').fixedColor(colourOf(null)))
    .mappings([{ type: 'value', options: { ...options, '-1': { text: 'none', color: colourOf(null) } } }]);
}

function openIncidents() {
  const onsets = `1000 * ${of('incident_onset_timestamp_seconds', 'station, variable, kind')}`;
  const query = { '{{station}} {{kind}}': onsets };
  const description = 'No variable means all of them, and no station the whole network.';
  const columns = {
    indexByName: { station: 0, kind: 1, variable: 2, Value: 3 },
    excludeByName: { Time: true },
    renameByName: { Value: 'since' },
  };
  return panel(new table.PanelBuilder(), 'Which are broken', description, query, { now: true, format: 'table' })
    .span(16)
    .height(8)
    .noValue('-')
    .withTransformation({ id: 'organize', options: columns })
    .overrideByName('since', [{ id: 'unit', value: 'dateTimeAsIso' }]);
}

export const stations = dashboard('curvestream-stations', 'Stations', networkVariable(), [
  figure('Stations', 'In the latest window.', of('stations')),
  figure('Clusters', 'With at least one member.', `count(${of('cluster_stations', 'cluster')})`),
  figure(
    'Open incidents',
    'Faults that have been found and have not ended.',
    `sum(${of('open_incidents', 'kind')})`,
  ).thresholds(alarming()),
  figure('Without a cluster', 'Most often for lack of readings.', of('unclustered_stations')).thresholds(alarming()),
  figure('Changes', 'Moves between clusters in the time shown.', changesIn('$__range')),
  figure('Latest window', 'Its end, in event time.', `1000 * ${of('window_end_timestamp_seconds')}`).unit(
    'dateTimeAsIso',
  ),

  openIncidents(),
  chart('Open incidents by kind', 'Each kind is explained in docs/health.md.', {
    '{{kind}}': `${of('open_incidents', 'kind')} > 0`,
  })
    .fillOpacity(60)
    .lineInterpolation('stepAfter')
    .stacking(new StackingConfigBuilder().mode('normal')),

  clusterSizes(),
  ranking(
    'Most anomalous',
    'A score over 0.5 is worth a look.',
    `sort_desc(topk(10, ${of('station_anomaly_score', 'station')}))`,
  )
    .decimals(2)
    .thresholds(thresholds(colourOf(null), 0.5, 'red')),
  ranking(
    'Least certain',
    'Stations between two clusters.',
    `sort(bottomk(10, ${of('station_confidence_ratio', 'station')}))`,
  )
    .unit('percentunit')
    .thresholds(thresholds(colourOf(null))),

  clustersOverTime(),

  chart('Need a look', 'Stations that look broken or have no cluster.', {
    'look broken': of('anomalous_stations'),
    'without a cluster': of('unclustered_stations'),
  }).lineInterpolation('stepAfter'),
  chart('Weight of each variable', 'Its share in the fit.', {
    '{{variable}}': of('view_weight_ratio', 'variable'),
  }).unit('percentunit'),
  chart('Missing readings', "Share of the window's cells without a reading.", { missing: of('missing_ratio') }).unit(
    'percentunit',
  ),
]);
