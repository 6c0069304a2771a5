import { median } from '../math/median.js';
import { type Expectation, inUnits, slotOf } from './expectation.js';
import { ACCEPT_AFTER, type Findings, NETWORK } from './findings.js';
import type { History } from './history.js';
import { advance, BURST, DAY_MEAN, WEEK_MEAN } from './running.js';
import { SAMPLE_EVERY, Scores, type ScoresState, SETTLE_EVERY } from './scores.js';
import { DAY, stepsBetween, thinned, WEEK } from './steps.js';

export interface SwingsState {
  readonly scores: ScoresState;
  /** The step at which the network was last near its usual level, and the last at which it was far from it. */
  readonly nearAt: number;
  readonly farAt: number;
}

/** Smog and cold snaps send readings far up, but few can fall below zero, so a fall is given less room. */
const FALL_ROOM = 0.75;
/** Weather and seasons move a whole network for weeks. */
const WEEK_ROOM = 1.7;
/** Steps of history that show how far they usually do. */
const SEASONED = 3 * WEEK;

/** Finds that most stations have moved together, by testing the median station's deviation as a station's residual is. */
export class Swings {
  readonly #scores: Scores;
  readonly #history: History;
  readonly #findings: Findings;
  #nearAt: number;
  #farAt: number;

  constructor(history: History, findings: Findings, bar: number, state?: SwingsState) {
    this.#history = history;
    this.#findings = findings;
    this.#scores = new Scores(bar, state?.scores);
    this.#scores.widen(1);
    this.#nearAt = state?.nearAt ?? -Infinity;
    this.#farAt = state?.farAt ?? -Infinity;
  }

  snapshot(): SwingsState {
    return { scores: structuredClone(this.#scores.state), nearAt: this.#nearAt, farAt: this.#farAt };
  }

  get #isSeasoned(): boolean {
    return this.#history.last - this.#history.first >= SEASONED;
  }

  /** Whether the network is halfway to an incident, and has been for less than a week. */
  isStraying(step: number): boolean {
    return this.#isSeasoned && step - this.#farAt < DAY && step - this.#nearAt < WEEK;
  }

  take(step: number, deviation: number, model: Expectation): void {
    const scores = this.#scores;
    const open = this.#findings.open.get(NETWORK);
    advance(scores.state.running, 0, deviation, 0);
    if (step % SETTLE_EVERY === 0) {
      scores.settle();
      scores.setLimits(new Float32Array(1));
    }
    if (Number.isNaN(deviation) || (open && !open.size)) return;
    if (step % SAMPLE_EVERY === 0 && !open && !this.isStraying(step)) scores.sample(0);
    const ofWeek = open || !this.#isSeasoned ? 0 : scores.score(0, WEEK_MEAN) / WEEK_ROOM;
    const score = Math.max(scores.score(0, BURST), scores.score(0, DAY_MEAN), ofWeek);
    if (score < 1 / 4 || !scores.isCalibrated(0)) this.#nearAt = step;
    if (score > 1 / 2) this.#farAt = step;

    if (!open) {
      const hasFallen = scores.state.running[DAY_MEAN][0] < 0 && scores.score(0, DAY_MEAN) > FALL_ROOM;
      if ((score <= 1 && !hasFallen) || !scores.isCalibrated(0) || model.isRare) return;
      const since = Math.min(this.#nearAt, step - 1);
      this.#findings.report(NETWORK, { kind: 'network', since, size: this.#factor(since, step, model) });
    } else if (step - this.#farAt >= DAY) {
      this.#findings.end(NETWORK, 'recovered', this.#farAt + 1);
      scores.restart(0);
    } else if (step - open.opened >= ACCEPT_AFTER) {
      this.#findings.end(NETWORK, 'accepted');
      scores.restart(0);
    } else if (
      this.#farAt === step &&
      (step - open.opened) % DAY === 0 &&
      deviation / scores.state.running[DAY_MEAN][0] > 1 / 2
    ) {
      // The day's mean lags, so the size is renewed only while this very step is still far out.
      this.#findings.put({ ...open, size: this.#factor(open.since, step, model) });
    }
  }

  /** The median station's readings over its profile, in the last day. Never 0, which stands for silence. */
  #factor(since: number, step: number, model: Expectation): number {
    const steps = stepsBetween(Math.max(since, step + 1 - DAY), step + 1);
    const ratios = thinned(model.width).map((j) => {
      let [read, usual] = [0, 0];
      for (const at of steps) {
        const value = this.#history.soundValue(at, j);
        if (Number.isNaN(value)) continue;
        read += value;
        usual += inUnits(model.profile[slotOf(model.calendar, at) * model.width + j], model.shift[j]);
      }
      return read / usual;
    });
    return median(ratios.filter(Number.isFinite)) || Number.EPSILON;
  }
}
