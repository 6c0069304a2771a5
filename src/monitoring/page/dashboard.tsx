import { useState } from 'preact/hooks';
import { isAnomalous } from '../panels/anomalous.js';
import type { Overview } from '../panels/types.js';
import { Curves } from './curves.js';
import { count, percent, plural, span } from './format.js';
import { Incidents } from './incidents.js';
import { Legend } from './legend.js';
import { Anomalies, Changes, Members } from './lists.js';
import { StationMap } from './map.js';
import { Card } from './parts.js';
import { Patterns } from './patterns.js';
import { Strip } from './strip.js';

const PANEL_PX = 256;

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
      </div>
      {overview.incidents && <Incidents list={overview.incidents} summary={overview.summary} />}
      <Legend overview={overview} focus={focus} onPick={pick} />
      <Curves overview={overview} focus={focus} />
      {overview.patterns && <Patterns panel={overview.patterns} summary={overview.summary} />}
      <div class="panels">
        {overview.summary.windowEnd ? (
          <Membership overview={overview} focus={focus} />
        ) : (
          <Members overview={overview} focus={focus} />
        )}
        <Places overview={overview} focus={focus} />
        {overview.summary.windowEnd && <Changes overview={overview} />}
        {(!overview.incidents || overview.counts.unclustered > 0) && <Anomalies overview={overview} />}
      </div>
    </>
  );
}

function Headline({ overview: { summary, clusters, counts, incidents } }: Props) {
  const { stations, windowStart, windowEnd, missing, method, timezone } = summary;
  const doubtful = counts.anomalous + counts.unclustered;
  const open = incidents?.counts.open;
  const alarm =
    open === undefined
      ? doubtful > 0 && `${count(doubtful)} ${doubtful === 1 ? 'needs' : 'need'} a look`
      : open > 0 && plural(open, 'open incident');
  const facts = [
    windowStart && windowEnd && `${span(windowStart, windowEnd)}, UTC`,
    timezone && `times of day in ${timezone}`,
    `${percent(missing)} of readings missing`,
    `method ${method}`,
  ];
  return (
    <div>
      <h1>
        {plural(stations, 'station')} in {plural(clusters.length, 'cluster')}
        {alarm && <em>{alarm}</em>}
      </h1>
      <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
    </div>
  );
}

function Membership({ overview: { strip, summary }, focus }: Props) {
  const isSample = strip.rows.length < summary.stations;
  const hint = isSample ? `A sample: ${strip.rows.length} of ${count(summary.stations)} stations` : 'A row per station';
  return (
    <Card id="strip" title="Clusters over time" hint={hint}>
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
