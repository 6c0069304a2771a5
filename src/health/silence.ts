import { type Findings, NETWORK } from './findings.js';
import type { History } from './history.js';
import { isRoutine, SHORTEST_RUN, unusualGap } from './runs.js';
import { DAY, MEMORY, stepsBetween, WEEK, widened } from './steps.js';

export interface SilenceState {
  /** Per column: steps since its last reading, not counting outages; NaN for one that has none. */
  gaps: Float32Array;
  /** Per column: the gap at which its history is next consulted. */
  limits: Float32Array;
  /** Steps for which most stations have had no reading. */
  outage: number;
  /** By column whose readings come after their bins have closed: the step of its newest, and how long more are awaited. */
  readonly late: Map<number, { readonly heard: number; readonly awaitedUntil: number }>;
}

/** Steps with a reading that end a silence. */
const HEARD_AGAIN = 3;
/** Fewer stations than this are no crowd, and each is judged alone. */
export const FEWEST_STATIONS = 3;

/** Finds stations, and networks, that have had no readings for much longer than their own gaps. */
export class Silence {
  readonly state: SilenceState;
  readonly #history: History;
  readonly #findings: Findings;

  constructor(history: History, findings: Findings, state?: SilenceState) {
    this.#history = history;
    this.#findings = findings;
    this.state = structuredClone(state) ?? {
      gaps: new Float32Array(),
      limits: new Float32Array(),
      outage: 0,
      late: new Map(),
    };
  }

  /** Whether most of the stations that have been reporting lack a reading, where they usually have one. */
  isOutage(values: Float32Array): boolean {
    const { state } = this;
    state.gaps = widened(state.gaps, values.length, Number.NaN);
    state.limits = widened(state.limits, values.length, SHORTEST_RUN);
    const { gaps } = state;
    let [due, heard] = [0, 0];
    for (let j = 0; j < values.length; j++) {
      if (gaps[j] !== 0) continue;
      due++;
      if (!Number.isNaN(values[j])) heard++;
    }
    // After an outage, stations that are still missing are judged alone as soon as most are back.
    return due >= FEWEST_STATIONS && heard < due / 2 && (state.outage > 0 || heard < (this.#usualShare() * due) / 2);
  }

  /** The share of the stations with a reading in one step that have one in the next, over the last day. */
  #usualShare(): number {
    const history = this.#history;
    const stride = Math.ceil(this.state.gaps.length / 64);
    let [before, both] = [1, 1];
    for (let step = history.last - DAY; step < history.last; step++) {
      if (history.at(step + 1)?.isOutage) continue;
      for (let j = 0; j < this.state.gaps.length; j += stride) {
        if (Number.isNaN(history.value(step, j))) continue;
        before++;
        if (!Number.isNaN(history.value(step + 1, j))) both++;
      }
    }
    return both / before;
  }

  take(step: number, values: Float32Array, isOutage: boolean): void {
    const { gaps, limits } = this.state;
    // Old gaps are forgotten, so a limit may have fallen since it was worked out.
    if (step % WEEK === 0)
      for (let j = 0; j < limits.length; j++) limits[j] = Math.max(SHORTEST_RUN, Math.floor(0.75 * limits[j]));
    if (step % DAY === 0) this.#retire(step);
    this.#judgeNetwork(step, isOutage);
    for (let j = 0; j < values.length && !isOutage; j++) {
      if (!Number.isNaN(values[j])) gaps[j] = 0;
      else if (++gaps[j] >= limits[j]) this.#judge(step, j);
    }
    for (const { column, kind, opened, since } of this.#findings.open.values()) {
      if (kind !== 'silent') continue;
      if ((this.state.late.get(column)?.heard ?? -Infinity) >= since) this.#findings.end(column, 'recovered', step);
      if (Number.isNaN(values[column])) continue;
      const heard = stepsBetween(Math.max(opened, step - WEEK), step + 1).filter((at) => this.#isHeard(at, column));
      if (heard.length >= HEARD_AGAIN) this.#findings.end(column, 'recovered', heard[0]);
    }
  }

  /** Notes that a window has shown late readings up to step `heard`. The next are shown a hop later at best. */
  hearLate(j: number, heard: number, hop: number): void {
    const now = this.#history.last;
    const { late, limits } = this.state;
    if (heard <= (late.get(j)?.heard ?? -Infinity)) return;
    late.set(j, { heard, awaitedUntil: now + hop + limits[j] + Math.min(DAY, now - heard) });
  }

  #isAwaited(step: number, j: number): boolean {
    return step <= (this.state.late.get(j)?.awaitedUntil ?? -Infinity);
  }

  /** Whether the column has had a reading that is still remembered. */
  isKnown(j: number): boolean {
    return this.state.gaps[j] >= 0;
  }

  hasGap(j: number): boolean {
    return this.state.gaps[j] >= SHORTEST_RUN - 1;
  }

  /** Calls a column silent before its own gap is unusual, because the rest of its station is. */
  concur(step: number, j: number): void {
    if (this.#findings.open.get(j)?.kind === 'silent' || this.#isAwaited(step, j)) return;
    const since = this.#lastHeard(step, j) + 1;
    if (since > this.#history.first) this.#findings.report(j, { kind: 'silent', since, size: null });
  }

  #judge(step: number, j: number): void {
    const { gaps, limits } = this.state;
    if (this.#findings.open.get(j)?.kind === 'silent' || this.#isAwaited(step, j)) return;
    const since = this.#lastHeard(step, j) + 1;
    const heardAt = (at: number) => (this.#history.at(at)?.isOutage ? undefined : this.#isHeard(at, j));
    // Where readings are often lost, the last days are enough to show that, and cost far less to look through.
    const lately = unusualGap(since - 2 * DAY, since, (at) => this.#history.at(at) && heardAt(at));
    const soon = lately < Infinity ? Math.min(lately, DAY / 2) : 0;
    const limit = gaps[j] < soon ? soon : unusualGap(this.#history.first, since, heardAt);
    limits[j] = Math.min(limit, gaps[j] + DAY);
    if (gaps[j] < limit || isRoutine(since, step, (at) => this.#history.at(at) && !this.#isHeard(at, j))) return;
    this.#findings.report(j, { kind: 'silent', since, size: null });
  }

  #judgeNetwork(step: number, isOutage: boolean): void {
    const { state } = this;
    const open = this.#findings.open.get(NETWORK);
    state.outage = isOutage ? state.outage + 1 : 0;
    const wasOutage = (at: number) => this.#history.at(at)?.isOutage;
    if (open?.size === 0) {
      const back = step + 1 - HEARD_AGAIN;
      if (!stepsBetween(back, step + 1).some(wasOutage)) this.#findings.end(NETWORK, 'recovered', back);
    } else if (state.outage >= SHORTEST_RUN && state.outage < MEMORY) {
      const since = step + 1 - state.outage;
      const limit = unusualGap(this.#history.first, since, (at) => !wasOutage(at));
      if (state.outage >= limit && !isRoutine(since, step, wasOutage)) {
        this.#findings.report(NETWORK, { kind: 'network', since, size: 0 });
      }
    }
  }

  /** Stops waiting for columns of which nothing is remembered. If they were most, the rest are the network. */
  #retire(step: number): void {
    const { gaps, outage, late } = this.state;
    for (const [j, { heard }] of late) if (heard < this.#history.first) late.delete(j);
    for (let j = 0; j < gaps.length; j++) {
      if (!(gaps[j] + outage >= DAY) || this.#lastHeard(step, j) >= this.#history.first) continue;
      gaps[j] = Number.NaN;
      this.#findings.end(j, 'retired');
    }
    if (outage >= MEMORY) this.#findings.end(NETWORK, 'retired');
  }

  #isHeard(step: number, j: number): boolean {
    return !Number.isNaN(this.#history.value(step, j));
  }

  #lastHeard(step: number, j: number): number {
    let at = step;
    while (at >= this.#history.first && !this.#isHeard(at, j)) at--;
    return Math.max(at, this.state.late.get(j)?.heard ?? at);
  }
}
