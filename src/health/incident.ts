import { formatTime, type IncidentRecord } from '../tracking/records.js';
import type { FrameWindow } from '../windows/frame.js';
import { type Case, standingOf, type Told } from './ledger.js';
import { messageOf, sizeOf } from './messages.js';

/** A case as a record. `reported` are the variables that its station has, and `now` is the step that is to come. */
export function incidentRecordOf(
  known: Case,
  { event, step }: Pick<Told, 'event' | 'step'>,
  { network, station, window }: { network: string; station: string | null; window: FrameWindow },
  reported: readonly string[],
  { stepMs, now }: { stepMs: number; now: number },
): IncidentRecord {
  const { lead, variable, variables, outcome } = standingOf(known);
  const isWhole = variables.length > 1 && reported.every((name) => variables.includes(name));
  const ending = event === 'closed' ? outcome : undefined;
  const since = Math.min(...variables.map((name) => known.findings.get(name)?.since ?? Infinity));
  const until = ending ? Math.max(...variables.map((name) => known.findings.get(name)?.until ?? now)) : now;
  const others = variables.filter((name) => name !== variable);
  return {
    type: 'incident',
    network,
    windowStart: formatTime(window.startMs),
    windowEnd: formatTime(window.endMs),
    id: String(known.id),
    event,
    time: formatTime((step + 1) * stepMs),
    since: formatTime(since * stepMs),
    station,
    variable: isWhole ? null : variable,
    variables,
    kind: lead.kind,
    size: sizeOf(lead, stepMs),
    ...(ending && { outcome: ending, until: formatTime(until * stepMs) }),
    message: messageOf({ ...lead, since, outcome: ending }, variable, others, until, stepMs),
  };
}
