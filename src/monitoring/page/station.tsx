import { useMemo } from 'preact/hooks';
import type { AssignmentRecord } from '../../tracking/records.js';
import { isAnomalous } from '../panels/anomalous.js';
import { colourOf, GREY } from '../panels/colours.js';
import type { Overview, StationPanel } from '../panels/types.js';
import { Chart, type Lane } from './chart.js';
import type { Feed } from './feed.js';
import { number, percent, plural, REASONS, span } from './format.js';
import { useAnswer } from './hooks.js';
import { ClusterTag, Drawer, StationLink } from './parts.js';
import { Mixes } from './patterns.js';
import { Strip } from './strip.js';

interface Props {
  readonly feed: Feed;
  /** Each new overview makes the station's data due again. */
  readonly overview: Overview;
  readonly station: string;
}

export function StationDialog({ feed, overview, station }: Props) {
  const { network } = overview.summary;
  const { answer: panel, error } = useAnswer(() => feed.station(network, station), [overview]);
  return (
    <Drawer id="station" label="Station" title={station} overview={overview}>
      {error && <p class="nothing">{error}</p>}
      {panel && <Details panel={panel} />}
      <Similar feed={feed} overview={overview} station={station} />
    </Drawer>
  );
}

function Details({ panel: { assignment, strip, mix, variables } }: { panel: StationPanel }) {
  const colour = colourOf(assignment.cluster);
  return (
    <>
      <Facts record={assignment} />
      {strip.endsMs.length > 1 && <Strip network={assignment.network} strip={strip} height={12} />}
      {mix && assignment.cluster !== null && <Mixes mixes={[{ cluster: assignment.cluster, shares: mix }]} />}
      <p class="key muted">
        <i class="dot" style={{ background: GREY }} /> reading
        <i class="dash" style={{ background: colour }} /> fit
        <i class="dot ring" style={{ color: colour }} /> filled gap
      </p>
      {variables.map((variable) => (
        <Readings key={variable.variable} panel={variable} colour={colour} />
      ))}
    </>
  );
}

function Facts({ record }: { record: AssignmentRecord }) {
  const scores =
    record.cluster === null
      ? [['Because of', REASONS[record.reason]]]
      : [
          ['Confidence', percent(record.confidence)],
          ['Anomaly', record.anomaly.toFixed(2)],
        ];
  const facts = [
    ...(record.label ? [['Label', record.label]] : []),
    ...scores,
    ['Coverage', percent(record.coverage)],
    ...Object.entries(record.details ?? {}).map(([name, value]) => [name, number(value)]),
  ];
  return (
    <dl class="facts">
      <div>
        <dt>Cluster</dt>
        <dd>
          <ClusterTag cluster={record.cluster} />
        </dd>
      </div>
      {facts.map(([name, value]) => (
        <div key={name} class={name === 'Anomaly' && isAnomalous(record) ? 'flagged' : undefined}>
          <dt>{name}</dt>
          <dd class="score name">{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Readings({ panel, colour }: { panel: StationPanel['variables'][number]; colour: string }) {
  const { variable, unit, axis, readings, fit, filled } = panel;
  const lanes = useMemo(
    (): Lane[] => [
      {
        lines: [
          { values: readings, colour: GREY, look: 'dots', name: 'reading' },
          { values: fit, colour, look: 'bold', name: 'fit' },
          { values: filled, colour, look: 'rings' },
        ],
      },
    ],
    [panel, colour],
  );
  if (readings.every((value) => value === null)) {
    return (
      <p class="muted">
        No readings of <bdi>{variable}</bdi>.
      </p>
    );
  }
  const gaps = filled.filter((value) => value !== null).length;
  const note = [unit, `${plural(gaps, 'gap')} filled`].filter(Boolean).join(' · ');
  return <Chart title={variable} note={note} axis={axis} lanes={lanes} laneHeight={130} />;
}

function Similar({ feed, overview, station }: Props) {
  const { answer: matches, error } = useAnswer(() => feed.similar(overview.summary.network, station), [overview]);
  if (!matches && !error) return null;
  return (
    <section id="similar">
      <h2>When this was seen before</h2>
      {!matches?.length && <p class="nothing">{error ?? 'The archive holds no earlier window yet.'}</p>}
      <ul class="rows">
        {matches?.map((match) => (
          <li key={`${match.windowEnd} ${match.network} ${match.station}`}>
            <StationLink network={match.network} station={match.station} />
            {match.network !== overview.summary.network && <bdi class="muted name">{match.network}</bdi>}
            <time>{span(match.windowStart, match.windowEnd)}</time>
            <span class="muted">distance {match.distance.toFixed(2)}</span>
          </li>
        ))}
      </ul>
    </section>
  );
}
