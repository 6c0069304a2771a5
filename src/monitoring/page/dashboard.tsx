import { useMemo, useState } from 'preact/hooks';
import { isAnomalous } from '../panels/anomalous.js';
import type { Overview, VariablePanel } from '../panels/types.js';
import { Chart, type Line } from './chart.js';
import { colourOf, faded } from './colours.js';
import { count, percent, plural, span } from './format.js';
import { Anomalies, Changes } from './lists.js';
import { StationMap } from './map.js';
import { Card } from './parts.js';
import { Strip } from './strip.js';

const PANEL_PX = 290;

interface Props {
  readonly overview: Overview;
  /** The cluster that is picked out from the others. */
  readonly focus?: number;
}

export function Dashboard({ overview }: Props) {
  const [picked, pick] = useState<number>();
  const focus = overview.clusters.find(({ id }) => id === picked)?.id;
  return (
    <>
      <div class="lead">
        <Headline overview={overview} />
        <div class="legend">
          {overview.clusters.map(({ id, size, label }) => (
            <button
              key={id}
              type="button"
              aria-pressed={id === focus}
              onClick={() => pick(id === focus ? undefined : id)}
            >
              <i class="dot" style={{ background: colourOf(id) }} />
              <b>Cluster {id}</b>
              {label && <bdi class="name">{label}</bdi>}
              <span class="muted">{plural(size, 'station')}</span>
            </button>
          ))}
        </div>
      </div>
      <Curves overview={overview} focus={focus} />
      <div class="panels">
        <Membership overview={overview} focus={focus} />
        <Places overview={overview} focus={focus} />
        {overview.summary.windowEnd && <Changes overview={overview} />}
        <Anomalies overview={overview} />
      </div>
    </>
  );
}

function Headline({ overview: { summary, clusters, counts } }: Props) {
  const { stations, windowStart, windowEnd, missing, method } = summary;
  const doubtful = counts.anomalous + counts.unclustered;
  const facts = [
    windowStart && windowEnd && `${span(windowStart, windowEnd)}, UTC`,
    `${percent(missing)} of readings missing`,
    `method ${method}`,
  ];
  return (
    <div>
      <h1>
        {plural(stations, 'station')} in {plural(clusters.length, 'cluster')}
        {doubtful > 0 && <em>{`${count(doubtful)} ${doubtful === 1 ? 'needs' : 'need'} a look`}</em>}
      </h1>
      <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
    </div>
  );
}

function Curves({ overview: { variables, summary }, focus }: Props) {
  const all = Object.keys(summary.viewWeights).length;
  const cut = all > variables.length ? `, for the ${variables.length} of ${all} variables with most weight` : '';
  return (
    <Card
      id="curves"
      title="Which behave alike"
      hint={`Each cluster's typical curve over a sample of its members${cut}`}
    >
      <div class="charts" data-count={variables.length}>
        {variables.map((panel) => (
          <Variable key={panel.variable} panel={panel} weight={summary.viewWeights[panel.variable]} focus={focus} />
        ))}
      </div>
    </Card>
  );
}

function Variable({ panel, weight, focus }: { panel: VariablePanel; weight: number; focus?: number }) {
  const lines = useMemo(() => {
    const inFocus = (id: number) => (focus ?? id) === id;
    const members = panel.clusters
      .filter(({ id }) => inFocus(id))
      .flatMap(({ id, members }) =>
        members.map((values): Line => ({ values, colour: faded(colourOf(id), 0.13), look: 'thin' })),
      );
    const typical = panel.clusters.map(({ id, typical: values }): Line => {
      return { values, colour: faded(colourOf(id), inFocus(id) ? 1 : 0.2), look: 'bold', name: `cluster ${id}` };
    });
    return [...members, ...typical];
  }, [panel, focus]);
  return (
    <Chart title={panel.variable} note={`weight ${percent(weight)}`} axis={panel.axis} lines={lines} height={220} />
  );
}

function Membership({ overview: { strip, summary }, focus }: Props) {
  const isSample = strip.rows.length < summary.stations;
  const hint = isSample ? `A sample: ${strip.rows.length} of ${count(summary.stations)} stations` : 'A row per station';
  return (
    <Card id="strip" title={summary.windowEnd ? 'Clusters over time' : 'Clusters'} hint={hint}>
      <Strip network={summary.network} strip={strip} height={PANEL_PX - 20} focus={focus} />
    </Card>
  );
}

function Places({ overview: { map, summary, mostAnomalous, unclustered }, focus }: Props) {
  if (!map) return null;
  const { points } = map;
  const flagged = [...mostAnomalous.filter(isAnomalous), ...unclustered].map(({ station }) => station);
  const isWhole = points.length === summary.stations;
  const hint = isWhole ? 'Ringed ones need a look' : `${count(points.length)} of ${count(summary.stations)} stations`;
  return (
    <Card id="map" title="Where they are" hint={hint}>
      {points.length === 0 ? (
        <p class="nothing">No name in the --stations file matches a station of this network.</p>
      ) : (
        <StationMap network={summary.network} points={points} flagged={flagged} height={PANEL_PX} focus={focus} />
      )}
    </Card>
  );
}
