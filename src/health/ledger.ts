import type { IncidentKind, IncidentOutcome, IncidentRecord } from '../tracking/records.js';
import type { Finding } from './findings.js';
import { DAY } from './steps.js';

/** The findings of one station, or of the network, that are one fault. */
export interface Case {
  readonly id: number;
  readonly column: number;
  /** By variable, in order of joining. Those that have ended stay until all have. */
  readonly findings: ReadonlyMap<string, Finding>;
  readonly told?: Told;
}

/** What was last published of a case, and at which step. */
export interface Told {
  readonly event: IncidentRecord['event'];
  readonly step: number;
  readonly kind: IncidentKind;
  readonly variables: readonly string[];
}

export interface LedgerState {
  readonly lastId: number;
  readonly cases: readonly Case[];
}

/** A case as it stands: the finding that speaks for it, and the variables that it concerns. */
export interface Standing {
  readonly lead: Finding;
  readonly variable: string;
  readonly variables: readonly string[];
  readonly outcome: IncidentOutcome | undefined;
}

/** Variables fail and recover one by one, so a change among them is published once they have been still for this long. */
const [JOINED_FOR, LEFT_FOR] = [3, 2 * DAY];

/** Joins findings into cases, so that one fault is one incident, and says which have news. */
export class Ledger {
  readonly #cases = new Map<number, Case[]>();
  #lastId: number;

  constructor(state?: LedgerState) {
    this.#lastId = state?.lastId ?? 0;
    for (const known of state?.cases ?? []) this.#put(known);
  }

  get cases(): Case[] {
    return [...this.#cases.values()].flat().sort((a, b) => a.id - b.id);
  }

  snapshot(): LedgerState {
    return { lastId: this.#lastId, cases: this.cases };
  }

  note(variable: string, finding: Finding): void {
    const { column } = finding;
    const cases = this.#cases.get(column) ?? [];
    const holds = ({ findings }: Case) => findings.has(variable) && !findings.get(variable)?.outcome;
    const fits = ({ findings }: Case) =>
      [...findings.values()].some((other) => !other.outcome && isSameFault(other, finding));
    const known = cases.find(holds) ?? cases.find(fits) ?? { id: ++this.#lastId, column, findings: new Map() };
    this.#put({ ...known, findings: new Map(known.findings).set(variable, finding) });
  }

  /** The cases that have opened, changed or closed since the last call. */
  news(step: number): { event: IncidentRecord['event']; known: Case }[] {
    const news = [];
    for (const known of this.cases) {
      const { lead, variables, outcome } = standingOf(known);
      const { told } = known;
      const isSettled = [...known.findings.values()].every(({ opened, closed }) =>
        closed === undefined ? step - opened >= JOINED_FOR : step - closed >= LEFT_FOR,
      );
      const isOther = told && variables.join() !== told.variables.join() && isSettled;
      if (!told) news.push({ event: 'opened' as const, known });
      else if (!outcome && (told.kind !== lead.kind || isOther)) news.push({ event: 'revised' as const, known });
      else if (!outcome) continue;
      if (outcome) news.push({ event: 'closed' as const, known });
      this.#put(
        { ...known, told: { event: told ? 'revised' : 'opened', step, kind: lead.kind, variables } },
        outcome !== undefined,
      );
    }
    return news;
  }

  #put(known: Case, isClosed = false): void {
    const others = (this.#cases.get(known.column) ?? []).filter(({ id }) => id !== known.id);
    const cases = isClosed ? others : [...others, known].sort((a, b) => a.id - b.id);
    if (cases.length > 0) this.#cases.set(known.column, cases);
    else this.#cases.delete(known.column);
  }
}

/** Departures that began together are one fault even while they are named differently. */
const isSameFault = (a: Finding, b: Finding) =>
  a.test && b.test
    ? a.kind === b.kind || Math.abs(a.since - b.since) <= 3 * DAY
    : a.kind === b.kind && (a.kind !== 'network' || (a.size && 1) === (b.size && 1));

export function standingOf({ findings, told }: Case): Standing {
  const open = [...findings].filter(([, { outcome }]) => !outcome);
  const present = open.length > 0 ? open : [...findings];
  // The commonest kind speaks, and of equals the one that has been told.
  const votes = ({ kind }: Finding) =>
    present.filter(([, other]) => other.kind === kind).length +
    (kind !== told?.kind ? 0 : open.length > 0 ? 0.5 : Infinity);
  const [variable, lead] = present.reduce((a, b) => (votes(b[1]) > votes(a[1]) ? b : a));
  const last = present.reduce((a, b) => ((b[1].until ?? 0) > (a[1].until ?? 0) ? b : a))[1];
  const variables = present.map(([name]) => name).sort();
  return { lead, variable, variables, outcome: last.outcome };
}
