import { useMemo, useState } from 'preact/hooks';
import type { IncidentRecord } from '../../tracking/records.js';
import { ALARM, colourOf, GREY } from '../panels/colours.js';
import type { Axis, IncidentList, IncidentPanel, Overview } from '../panels/types.js';
import { Chart, type Lane } from './chart.js';
import type { Feed } from './feed.js';
import { count, plural, time } from './format.js';
import { linkTo, useAnswer } from './hooks.js';
import { Card, Drawer, StationLink } from './parts.js';

const WHOLE_NETWORK = 'Whole network';

export function Incidents({ list, summary }: { list: IncidentList; summary: Overview['summary'] }) {
  const [kind, setKind] = useState('');
  const all = [...list.open, ...list.closed];
  const kinds = [...new Set(all.map((record) => record.kind))].sort();
  const shown = all.filter((record) => !kinds.some((other) => other === kind) || record.kind === kind);
  const unlisted = list.counts.open + list.counts.closed - all.length;
  const learning = summary.health?.learning ?? 0;
  const facts = [
    `${count(list.counts.open)} open, ${count(list.counts.closed)} closed`,
    learning > 0 && `${plural(learning, 'station')} with too little history for some tests`,
    all.length > 0 && 'Choose one to see its readings',
  ];
  const filter = kinds.length > 1 && (
    <select aria-label="Kind" value={kind} onChange={(event) => setKind(event.currentTarget.value)}>
      <option value="">Every kind</option>
      {kinds.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
  return (
    <Card id="incidents" title="Which are broken" hint={facts.filter(Boolean).join(' · ')} controls={filter}>
      {all.length === 0 && <p class="nothing">No station has an incident.</p>}
      <ul class="rows">
        {shown.map((record) => (
          <li key={record.id} class={record.event === 'closed' ? 'ordinary' : 'flagged'}>
            <a href={linkTo({ network: record.network, incident: record.id })} title={record.message}>
              <span class="kind">{record.kind}</span>
              <bdi class="name">{record.station ?? WHOLE_NETWORK}</bdi>
              <bdi class="name message">{record.message}</bdi>
              <time class="muted">{periodOf(record)}</time>
            </a>
          </li>
        ))}
        {unlisted > 0 && <li class="muted">and {count(unlisted)} more</li>}
      </ul>
    </Card>
  );
}

const periodOf = ({ since, until }: IncidentRecord, withYear = false) =>
  until ? `${time(since)} to ${time(until, { withYear })}` : `since ${time(since, { withYear })}`;

export function IncidentDialog({ feed, overview, id }: { feed: Feed; overview: Overview; id: string }) {
  const { network, timezone = 'UTC' } = overview.summary;
  const { answer: panel, error } = useAnswer(() => feed.incident(network, id), [overview]);
  const title = panel ? (panel.record.station ?? WHOLE_NETWORK) : `Incident ${id}`;
  return (
    <Drawer id="incident" label="Incident" title={title} overview={overview}>
      {error && <p class="nothing">{error}</p>}
      {panel && <Details panel={panel} timezone={timezone} />}
    </Drawer>
  );
}

function Details({ panel: { record, variables }, timezone }: { panel: IncidentPanel; timezone: string }) {
  const { network, station, kind, event, message } = record;
  const facts = { Kind: kind, State: event === 'closed' ? 'closed' : 'open', 'When, in UTC': periodOf(record, true) };
  return (
    <>
      <dl class="facts">
        {Object.entries(facts).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <p>
        <bdi>{message}</bdi>
      </p>
      <p class="key muted">
        <i class="dash" style={{ background: colourOf(0) }} /> {station === null ? 'mean reading' : 'reading'}
        <i class="dash" style={{ background: GREY }} /> expected
        <i class="dot" style={{ background: ALARM }} /> onset
      </p>
      {variables.map((curves) => (
        <Comparison key={curves.variable} curves={curves} since={record.since} timezone={timezone} />
      ))}
      {station !== null && (
        <p class="muted">
          The latest window of <StationLink network={network} station={station} />
        </p>
      )}
    </>
  );
}

function Comparison(props: { curves: IncidentPanel['variables'][number]; since: string; timezone: string }) {
  const { curves, since, timezone } = props;
  const { variable, startMs, stepMs, readings, expected } = curves;
  const [axis, lanes] = useMemo((): [Axis, Lane[]] => {
    const lines: Lane['lines'] = [
      { values: expected, colour: GREY, look: 'bold', name: 'expected' },
      { values: readings, colour: colourOf(0), look: 'joined', name: 'reading' },
    ];
    return [{ kind: 'time', timezone, points: readings.map((_, t) => startMs + t * stepMs) }, [{ lines }]];
  }, [curves, timezone]);
  const note = timezone === 'UTC' ? undefined : `times in ${timezone}`;
  return <Chart title={variable} note={note} axis={axis} lanes={lanes} laneHeight={200} markAt={Date.parse(since)} />;
}
