// What both dashboards are made of.
import * as bargauge from '@grafana/grafana-foundation-sdk/bargauge';
import {
  ReduceDataOptionsBuilder,
  VizLegendOptionsBuilder,
  VizTooltipOptionsBuilder,
} from '@grafana/grafana-foundation-sdk/common';
import {
  DashboardBuilder,
  DashboardCursorSync,
  DashboardLinkBuilder,
  DatasourceVariableBuilder,
  FieldColorBuilder,
  QueryVariableBuilder,
  ThresholdsConfigBuilder,
  VariableRefresh,
  VariableSort,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus';
import * as stat from '@grafana/grafana-foundation-sdk/stat';
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries';

const DATASOURCE = { type: 'prometheus', uid: '$datasource' };
const TAG = 'curvestream';

const labelVariable = (name, label, selector) =>
  new QueryVariableBuilder(name)
    .label(label)
    .datasource(DATASOURCE)
    .query(`label_values(${selector}, ${name})`)
    .refresh(VariableRefresh.OnTimeRangeChanged)
    .sort(VariableSort.AlphabeticalAsc);

export const networkVariable = () =>
  labelVariable('network', 'Network', 'curvestream_watermark_timestamp_seconds{job="$job"}');

export function dashboard(uid, title, network, panels) {
  const others = new DashboardLinkBuilder('curvestream').type('dashboards').tags([TAG]).keepTime(true);
  const builder = new DashboardBuilder(title)
    .uid(uid)
    .tags([TAG])
    .link(others)
    .time({ from: 'now-1h', to: 'now' })
    .refresh('30s')
    .tooltip(DashboardCursorSync.Crosshair)
    .withVariable(new DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'))
    .withVariable(labelVariable('job', 'Pipeline', 'curvestream_ready'))
    .withVariable(network);
  for (const [at, each] of panels.entries()) builder.withPanel(each.id(at + 1));
  return builder.build();
}

/** `queries` maps a legend to its PromQL. A `now` panel asks for the latest value only. */
export function panel(builder, title, description, queries, { now = false, format } = {}) {
  const targets = Object.entries(queries).map(([legend, expr], at) => {
    const query = new DataqueryBuilder().refId('ABCDEF'[at]).datasource(DATASOURCE).expr(expr).legendFormat(legend);
    if (format) query.format(format);
    return now ? query.instant() : query.range();
  });
  return builder.title(title).description(description).datasource(DATASOURCE).targets(targets);
}

/** `colour` below `limit`, and `beyond` from there on. */
export const thresholds = (colour, limit, beyond) =>
  new ThresholdsConfigBuilder()
    .mode('absolute')
    .steps([{ value: null, color: colour }, ...(limit === undefined ? [] : [{ value: limit, color: beyond }])]);

export const colouring = (mode) => new FieldColorBuilder().mode(mode);
export const legend = (isShown) =>
  new VizLegendOptionsBuilder().showLegend(isShown).displayMode('list').placement('bottom');
const latest = () => new ReduceDataOptionsBuilder().calcs(['lastNotNull']);

export const figure = (title, description, expr, name = title) =>
  panel(new stat.PanelBuilder(), title, description, { [name]: expr }, { now: true })
    .span(4)
    .height(4)
    .reduceOptions(latest())
    .graphMode('none')
    .colorScheme(colouring('thresholds'))
    .thresholds(thresholds('text'));

export const chart = (title, description, queries) =>
  panel(new timeseries.PanelBuilder(), title, description, queries)
    .span(8)
    .height(8)
    .min(0)
    .lineWidth(2)
    .showPoints('never')
    .colorScheme(colouring('palette-classic'))
    .legend(legend(true))
    .tooltip(new VizTooltipOptionsBuilder().mode('multi').sort('desc'));

export const ranking = (title, description, expr) =>
  panel(new bargauge.PanelBuilder(), title, description, { '{{station}}': expr }, { now: true })
    .span(8)
    .height(8)
    .min(0)
    .max(1)
    .reduceOptions(latest())
    .orientation('horizontal')
    .displayMode('basic')
    .namePlacement('left')
    .colorScheme(colouring('thresholds'));
