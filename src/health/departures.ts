import { median } from '../math/median.js';
import { diagnose, onsetOf } from './diagnosis.js';
import { type Evidence, evidenceOf, isWild, spikesIn } from './evidence.js';
import type { Expectation } from './expectation.js';
import { NETWORK } from './findings.js';
import type { Residuals } from './residuals.js';
import { type Court, REVIEW_EVERY, review } from './review.js';
import { BURST, DAY_MEAN, JUMP, LAG, ROUGHNESS, WEEK_MEAN } from './running.js';
import { SAMPLE_EVERY, SETTLE_EVERY, TESTS } from './scores.js';
import { DAY, MEMORY, thinned, WEEK } from './steps.js';

/** By column, the steps of its last wild readings. */
export type DeparturesState = ReadonlyMap<number, readonly number[]>;

/** The median station's score on a quiet day. On a day when it is higher, every limit is raised alike. */
const QUIET = 0.25;
/** So many spikes in so many steps are a fault, at a station that has had none. So is one of `absurd` swings. */
const SPIKES = { fewest: 3, within: 4 * DAY, kept: 32, absurd: 25 };

/** Finds stations that have left what was expected of them, and says how. */
export class Departures {
  readonly wild: Map<number, readonly number[]>;
  readonly #court: Court;

  constructor(court: Court, state?: DeparturesState) {
    this.#court = court;
    this.wild = new Map(state);
  }

  take(step: number, { residuals, expected, wild, deviation }: Residuals, model: Expectation): void {
    const { scores, findings } = this.#court;
    const { open } = findings;
    const { running } = scores.state;
    const suspects = scores.advance(residuals, expected).filter((j) => !open.has(j));
    if (step % SAMPLE_EVERY === 0 && !open.has(NETWORK)) {
      for (let j = 0; j < model.width; j++) if (!Number.isNaN(residuals[j]) && !open.has(j)) scores.sample(j);
    }
    if (step % SETTLE_EVERY === 0) {
      scores.settle();
      for (const [j, steps] of this.wild) if (steps.every((at) => at < step - MEMORY)) this.wild.delete(j);
    }
    for (const finding of [...open.values()]) {
      if (finding.test && (step - finding.opened) % REVIEW_EVERY === 0) review(this.#court, finding, model);
    }
    // While the whole network is astray, a station stands out only by going much further than that.
    const standsOut = (j: number, residual: number) =>
      !open.has(NETWORK) || Math.abs(residual) * model.error[j] > 2 * Math.abs(deviation);
    if (model.isRare) return;
    const outstanding = suspects.filter((j) => standsOut(j, running[BURST][j]));
    if (outstanding.length > 0) this.#judgeAll(step, outstanding, model);
    for (const j of wild)
      if (!open.has(j) && standsOut(j, residuals[j]))
        this.wild.set(j, [...(this.wild.get(j) ?? []).slice(1 - SPIKES.kept), step]);
    for (const [j, steps] of this.wild)
      if (steps.at(-1) === step - 1 && !open.has(j)) this.#judgeSpikes(step, j, model);
  }

  /** The worst goes first, and is then no longer a peer of the others. */
  #judgeAll(step: number, suspects: readonly number[], model: Expectation): void {
    const { scores, findings } = this.#court;
    const voters = thinned(model.width).filter((j) => model.spread[j] > 0 && !findings.open.has(j));
    const bars = TESTS.map((_, test) => {
      const unrest = voters.length < 3 ? 0 : median(voters.map((j) => scores.score(j, test))) / QUIET;
      return Math.max(1, unrest);
    });
    const ranked = suspects.map((j) => ({ j, ...scores.worst(j, undefined, bars) })).filter(({ score }) => score > 1);
    for (const { j } of ranked.sort((a, b) => b.score - a.score)) this.#judge(step, j, bars, model);
  }

  #judge(step: number, j: number, bars: readonly number[], model: Expectation): void {
    const { history, findings, scores } = this.#court;
    const span = [Math.max(step + 1 - WEEK, findings.lastEnd(j)), step + 1] as const;
    const evidence = evidenceOf(history, model, j, span);

    // The case must stand without peers that have since been found faulty, and without the one that may be next.
    const peers = model.peers.map((row) => row[j]).filter((_, p) => model.weights[p][j] > 0.1);
    const [doubted] = peers
      .map((peer) => ({ peer, score: findings.open.has(peer) ? 0 : scores.worst(peer, undefined, bars).score }))
      .filter(({ score }) => score > 0.5)
      .sort((a, b) => b.score - a.score);
    if (doubted || peers.some((peer) => findings.open.has(peer))) {
      const replayed = scores.replay(j, doubted ? evidenceOf(history, model, j, span, doubted.peer) : evidence, 0);
      if (scores.worst(j, replayed, bars).score < 0.8) {
        if (!doubted) scores.adopt(j, replayed, TESTS.keys());
        return;
      }
    }
    const [test, usualJump] = [scores.worst(j, undefined, bars).name, scores.usualJump(j)];
    if (test !== 'burst' && this.#isWorkOfSpikes(j, evidence, bars)) return;
    const { kind, since, size } = diagnose(evidence, onsetOf(evidence, test, usualJump), usualJump);
    findings.report(j, { kind, since, size, test, usualJump });
  }

  /** Wild readings stir the other tests too. If nothing else does, they are left to be counted as spikes. */
  #isWorkOfSpikes(j: number, evidence: Evidence, bars: readonly number[]): boolean {
    const { scores } = this.#court;
    const { residuals } = evidence;
    const lone = [...spikesIn(evidence), residuals.length - 1].filter((t) => isWild(evidence, t));
    if (lone.length === 0) return false;
    const tame = residuals.slice();
    for (const t of lone) tame[t] = Number.NaN;
    const replayed = scores.replay(j, { ...evidence, residuals: tame }, 0);
    if (scores.worst(j, replayed, bars).score >= 1) return false;
    scores.adopt(j, replayed, [DAY_MEAN, WEEK_MEAN, LAG, ROUGHNESS, JUMP]);
    return true;
  }

  #judgeSpikes(step: number, j: number, model: Expectation): void {
    const { history, findings, scores } = this.#court;
    const steps = (this.wild.get(j) ?? []).filter((at) => at > step - MEMORY);
    const recent = steps.filter((at) => at > step - SPIKES.within).length;
    const usual =
      ((steps.length - recent) * SPIKES.within) / Math.max(SPIKES.within, step - history.first - SPIKES.within);
    const fewest = Math.max(2, Math.floor(SPIKES.fewest * scores.bar + 3 * usual));
    const isAbsurd = Math.abs(history.value(step - 1, j) - history.value(step, j)) > SPIKES.absurd * model.swing[j];
    if (!isAbsurd && (recent < fewest || !scores.isCalibrated(j))) return;
    const evidence = evidenceOf(history, model, j, [Math.max(step - SPIKES.within, findings.lastEnd(j)), step + 1]);
    const spikes = spikesIn(evidence);
    if (isAbsurd ? spikes.at(-1) !== evidence.values.length - 2 : spikes.length < fewest) return;
    findings.report(j, {
      kind: 'spikes',
      since: evidence.from + spikes[0],
      size: null,
      test: 'burst',
      usualJump: scores.usualJump(j),
    });
  }
}
