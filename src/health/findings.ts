import type { IncidentOutcome } from '../tracking/records.js';
import type { Diagnosis } from './diagnosis.js';
import type { History } from './history.js';
import type { Test } from './scores.js';
import { DAY, WEEK } from './steps.js';

/** The column of the network as a whole. */
export const NETWORK = -1;

/** A level that has lasted this long is the new normal. */
export const ACCEPT_AFTER = 2 * WEEK;

/** A fault in one variable of one station. An incident is made of one or more. */
export interface Finding extends Diagnosis {
  readonly column: number;
  /** The step that decided it. */
  readonly opened: number;
  /** For a fault of the residuals: the test that saw it, and what a review needs. */
  readonly test?: Test;
  readonly usualJump?: number;
  /** The kind that the last review would have given it. */
  readonly proposed?: Diagnosis['kind'];
  /** The readings look like those of other stations, so they may be true. */
  readonly isLikeOthers?: boolean;
  /** Set once it has ended: the step that decided so, the first that was sound again, and how. */
  readonly closed?: number;
  readonly until?: number;
  readonly outcome?: IncidentOutcome;
}

export interface FindingsState {
  readonly open: ReadonlyMap<number, Finding>;
  readonly ended: readonly Finding[];
}

/** One variable's findings, at most one open per column. Their readings are set aside in the history. */
export class Findings {
  readonly open: Map<number, Finding>;
  ended: Finding[];
  /** What has opened, changed or ended, in order, for the owner to take. */
  readonly news: Finding[] = [];
  readonly #history: History;

  constructor(history: History, state?: FindingsState) {
    this.#history = history;
    this.open = new Map(state?.open);
    this.ended = [...(state?.ended ?? [])];
  }

  snapshot(): FindingsState {
    return { open: new Map(this.open), ended: [...this.ended] };
  }

  /** The step at which the column's last finding ended. */
  lastEnd(column: number): number {
    return this.ended.findLast((ended) => ended.column === column)?.until ?? -Infinity;
  }

  /** Opens a finding. One that is open is taken to be the same fault, seen better, unless it began well before. */
  report(column: number, found: Omit<Finding, 'column' | 'opened'>): void {
    const before = this.open.get(column);
    if (before && found.since > before.since + DAY) this.end(column, 'superseded', found.since);
    const opened = this.open.get(column)?.opened ?? this.#history.last;
    this.put({ ...found, column, opened, since: Math.max(found.since, this.lastEnd(column)) });
  }

  put(finding: Finding): void {
    this.open.set(finding.column, finding);
    this.news.push(finding);
    if (finding.column !== NETWORK) this.#history.setAside(finding.column, { from: finding.since, to: Infinity });
  }

  end(column: number, outcome: IncidentOutcome, until = this.#history.last + 1): void {
    const finding = this.open.get(column);
    if (!finding) return;
    const ended = { ...finding, outcome, closed: this.#history.last, until: Math.max(until, finding.since) };
    this.open.delete(column);
    this.ended.push(ended);
    this.news.push(ended);
    if (column === NETWORK) return;
    const span = isNewNormal(ended) ? { from: -Infinity, to: ended.since } : { from: ended.since, to: ended.until };
    this.#history.setAside(column, span);
  }
}

/** Then it is the time before the finding that no longer counts. */
export const isNewNormal = ({ outcome }: Finding) => outcome === 'accepted' || outcome === 'moved';
