import { Departures, type DeparturesState } from './departures.js';
import type { Expectation } from './expectation.js';
import { type Finding, Findings, type FindingsState, isNewNormal, NETWORK } from './findings.js';
import { FlatLines, type FlatLinesState } from './flat-lines.js';
import { History, type Past, type Span } from './history.js';
import { learn, refitAfter } from './learn.js';
import { Residuals } from './residuals.js';
import { Scores, type ScoresState } from './scores.js';
import { Silence, type SilenceState } from './silence.js';
import { DAY, WEEK } from './steps.js';
import { Swings, type SwingsState } from './swings.js';

export interface WatchOptions {
  readonly stepMs: number;
  readonly sensitivity: number;
}

/** What changes with every step. The history and the expectation are saved apart, since they seldom do. */
export interface WatchState {
  readonly spans: ReadonlyMap<number, readonly Span[]>;
  readonly findings: FindingsState;
  readonly silence: SilenceState;
  readonly flatLines: FlatLinesState;
  readonly scores: ScoresState;
  readonly departures: DeparturesState;
  readonly swings: SwingsState;
  readonly learnFrom: number;
  readonly learnAt: number;
}

export interface SavedWatch {
  readonly state: WatchState;
  readonly steps: Iterable<[number, Past]>;
  readonly model: Expectation | undefined;
}

/** Steps before the first fit. */
export const FIRST_FIT = 2 * DAY;
/** The last steps are not learnt from, so that a slow fault cannot teach itself to the model. */
const HELD_OUT = DAY;
/** The same, for a station that is halfway to a limit. */
const HELD_OUT_IN_DOUBT = WEEK;

/** Runs every test on one variable of one network. */
export class Watch {
  readonly history: History;
  readonly findings: Findings;
  readonly silence: Silence;
  readonly scores: Scores;
  model: Expectation | undefined;
  /** The model as it was when the last step came, which still knows a station whose new level has just been accepted. */
  judgedBy: Expectation | undefined;
  readonly #departures: Departures;
  readonly #flatLines: FlatLines;
  readonly #swings: Swings;
  readonly #residuals = new Residuals();
  readonly #stepMs: number;
  #learnFrom: number;
  #learnAt: number;

  constructor({ stepMs, sensitivity }: WatchOptions, saved?: SavedWatch) {
    const state = saved?.state;
    this.history = new History(saved?.steps, state?.spans);
    this.findings = new Findings(this.history, state?.findings);
    this.silence = new Silence(this.history, this.findings, state?.silence);
    const bar = 1 / Math.sqrt(sensitivity);
    this.scores = new Scores(bar, state?.scores);
    this.#departures = new Departures(this, state?.departures);
    this.#flatLines = new FlatLines(this.history, this.findings, state?.flatLines);
    this.#swings = new Swings(this.history, this.findings, bar, state?.swings);
    this.model = saved?.model;
    this.judgedBy = saved?.model;
    this.#stepMs = stepMs;
    this.#learnFrom = state?.learnFrom ?? -Infinity;
    this.#learnAt = state?.learnAt ?? -Infinity;
  }

  snapshot(): WatchState {
    return {
      spans: new Map(this.history.spans),
      findings: this.findings.snapshot(),
      silence: structuredClone(this.silence.state),
      flatLines: structuredClone(this.#flatLines.state),
      scores: structuredClone(this.scores.state),
      departures: new Map(this.#departures.wild),
      swings: this.#swings.snapshot(),
      learnFrom: this.#learnFrom,
      learnAt: this.#learnAt,
    };
  }

  /** Takes the step after the last. */
  take(step: number, values: Float32Array): Past {
    const { history, findings, model } = this;
    const judged = this.#residuals;
    this.judgedBy = model;
    const isOutage = this.silence.isOutage(values);
    judged.take(model, step, values, findings.open.keys());
    const past = { values, centre: judged.centre, deviation: judged.deviation, isOutage };
    history.add(step, past);
    this.silence.take(step, values, isOutage);
    this.#flatLines.take(step, values, judged, model);
    if (!model) return past;
    this.#swings.take(step, judged.deviation, model);
    // What has just ended must not be held against a station by the tests that follow.
    const followed = findings.news.length;
    for (const finding of findings.news) this.#follow(finding);
    this.#departures.take(step, judged, model);
    for (const finding of findings.news.slice(followed)) this.#follow(finding);
    return past;
  }

  get isEmpty(): boolean {
    return this.findings.open.size === 0 && this.silence.state.gaps.every(Number.isNaN);
  }

  remembers(column: number): boolean {
    return this.silence.isKnown(column) || this.findings.open.has(column);
  }

  /** Leaves a column ready for another station. */
  forget(column: number): void {
    this.findings.ended = this.findings.ended.filter((ended) => ended.column !== column);
    this.history.spans.delete(column);
    this.#unlearn(column);
  }

  #unlearn(column: number): void {
    this.scores.forget(column);
    if (this.model && this.model.spread[column] > 0)
      this.model = { ...this.model, spread: this.model.spread.with(column, Number.NaN) };
  }

  /** Takes a station's present behaviour as its own, because it has joined another cluster. */
  acceptMove(column: number, since: number): void {
    const open = this.findings.open.get(column);
    if (open && !open.test) return;
    if (open) this.findings.end(column, 'moved');
    else this.history.setAside(column, { from: -Infinity, to: since });
    this.#unlearn(column);
  }

  /** After a finding has ended, the tests start afresh, and a new normal is learnt at once. */
  #follow(finding: Finding): void {
    const { column, outcome, usualJump } = finding;
    if (!outcome || outcome === 'superseded' || !this.model) return;
    if (column === NETWORK) for (let j = 0; j < this.model.width; j++) this.scores.restart(j, 0);
    else if (column < this.model.width) this.scores.restart(column, usualJump);
    if (!isNewNormal(finding)) return;
    // A network is given some days to settle at its new level.
    if (column === NETWORK) [this.#learnFrom, this.#learnAt] = [finding.opened + 3 * DAY, -Infinity];
    else this.#unlearn(column);
  }

  /** Fits the expectation again, if that is due. It yields now and then, to let others run. */
  *learn(step: number, variables: number): Generator<undefined> {
    const { history } = this;
    // While the whole network is astray there is nothing usual to learn.
    if (step < this.#learnAt || step + 1 - history.first < FIRST_FIT || this.findings.open.has(NETWORK)) return;
    // Nor may a fall that takes days be learnt while it goes on.
    if (this.#swings.isStraying(step)) return;
    history.dropOldSpans();
    this.findings.ended = this.findings.ended.filter(({ until = step }) => until > history.first);
    const from = Math.max(history.first, this.#learnFrom);
    const remembered = step + 1 - from;
    const heldOut = Math.max(0, Math.min(HELD_OUT, Math.floor((remembered - FIRST_FIT) / 3)));
    const doubted = remembered < 2 * WEEK ? [] : this.scores.straying();
    const sound = history.without(doubted, { from: step - HELD_OUT_IN_DOUBT, to: Infinity });
    this.model = yield* learn(sound, from, step + 1 - heldOut, this.#stepMs);
    this.scores.setLimits(this.model.swingInErrors, variables);
    this.#learnAt = step + refitAfter(this.model.width, remembered);
  }
}
