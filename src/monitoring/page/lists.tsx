import { isAnomalous } from '../panels/anomalous.js';
import type { Overview } from '../panels/types.js';
import { count, REASONS, time } from './format.js';
import { Card, ClusterTag, StationLink } from './parts.js';

/** Stations without a cluster take at most this many rows, unless there is no anomaly to list. */
const UNCLUSTERED_ROWS = 4;
const ROWS = 8;

export function Changes({ overview: { changes } }: { overview: Overview }) {
  return (
    <Card id="changes" title="Which changed" hint="Latest moves between clusters">
      {changes.length === 0 && <p class="nothing">No station has changed its cluster.</p>}
      <ul class="rows">
        {changes.map(({ network, station, from, to, windowEnd }) => (
          <li key={`${windowEnd} ${station}`}>
            <StationLink network={network} station={station} />
            <ClusterTag cluster={from} />
            <span class="muted">→</span>
            <ClusterTag cluster={to} />
            <time class="muted">{windowEnd && time(windowEnd)}</time>
          </li>
        ))}
      </ul>
    </Card>
  );
}

/** A curve table has no time, so its members are named where a stream has its strip. */
export function Members({ overview: { strip, clusters, summary }, focus }: { overview: Overview; focus?: number }) {
  return (
    <Card id="members" title="Which belong where" hint="Choose a station to see its curves">
      <ul class="members">
        {clusters
          .filter(({ id }) => (focus ?? id) === id)
          .map(({ id, size }) => {
            const named = strip.rows.filter((row) => row.clusters[0] === id);
            return (
              <li key={id}>
                <ClusterTag cluster={id} />
                {named.map(({ station }) => (
                  <StationLink key={station} network={summary.network} station={station} />
                ))}
                {size > named.length && <span class="muted">and {count(size - named.length)} more</span>}
              </li>
            );
          })}
      </ul>
    </Card>
  );
}

export function Anomalies({ overview }: { overview: Overview }) {
  // Where there are incidents, they say which stations are broken, and this lists only those without a cluster.
  const { incidents, unclustered } = overview;
  const mostAnomalous = incidents ? [] : overview.mostAnomalous;
  const counts = incidents ? { ...overview.counts, anomalous: 0 } : overview.counts;
  const [title, hint] = incidents
    ? ['Without a cluster', 'In the latest window']
    : ['Which look broken', 'A score over 0.5 is worth a look'];
  const anomalous = mostAnomalous.filter(isAnomalous);
  const silent = unclustered.slice(0, Math.max(UNCLUSTERED_ROWS, ROWS - anomalous.length));
  const ordinary = mostAnomalous.slice(anomalous.length, Math.max(0, ROWS - silent.length));
  const unlisted = counts.anomalous + counts.unclustered - anomalous.length - silent.length;
  const records = [...anomalous, ...silent, ...ordinary];
  return (
    <Card id="anomalies" title={title} hint={hint}>
      {records.length === 0 && <p class="nothing">Every station looks ordinary.</p>}
      <ul class="rows">
        {records.map((record) => (
          <li key={record.station} class={isAnomalous(record) || record.cluster === null ? 'flagged' : 'ordinary'}>
            <StationLink network={record.network} station={record.station} />
            {record.cluster === null ? (
              <span class="score">{record.coverage === 0 ? 'silent' : REASONS[record.reason]}</span>
            ) : (
              <>
                <span class="bar">
                  <i style={{ width: `${100 * record.anomaly}%` }} />
                </span>
                <span class="score">{record.anomaly.toFixed(2)}</span>
              </>
            )}
          </li>
        ))}
        {unlisted > 0 && <li class="muted">and {count(unlisted)} more</li>}
      </ul>
    </Card>
  );
}
