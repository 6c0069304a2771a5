import { diagnose, misfitOf, onsetOf, restOf } from './diagnosis.js';
import { type Evidence, evidenceOf, spikesIn } from './evidence.js';
import type { Expectation } from './expectation.js';
import { ACCEPT_AFTER, type Finding, type Findings } from './findings.js';
import type { History } from './history.js';
import { misfitAsOthers } from './likeness.js';
import type { Scores } from './scores.js';
import { DAY, WEEK } from './steps.js';

export const REVIEW_EVERY = 6;
/** Under this share of their limits the tests no longer hold a finding open. The distance from 1 stops flapping. */
const CALM = 0.75;
/** A fault is plainly over when the mean square of the residuals has fallen by such a factor for so many steps. */
const RECOVERIES = [
  { steps: DAY, fall: 8 },
  { steps: 2 * DAY, fall: 3 },
];
/** The last steps that must no longer show a slight fault. */
const LATELY = 36;
const EXCUSED = DAY;
/** Longer than a weekend. */
const LONGEST_LULL = 4 * DAY;

export interface Court {
  readonly history: History;
  readonly findings: Findings;
  readonly scores: Scores;
}

/** Looks at an open departure again: ends it, accepts it as the new normal, or names it anew. */
export function review(court: Court, finding: Finding, model: Expectation): void {
  const { history, findings, scores } = court;
  const { column, opened } = finding;
  const age = history.last - opened;
  if (finding.usualJump) scores.holdUsualJump(column, finding.usualJump);
  const from = Math.max(opened - WEEK, findings.lastEnd(column), history.first);
  const evidence = evidenceOf(history, model, column, [from, history.last + 1]);
  const until = finding.kind === 'spikes' ? endOfSpikes(finding, evidence) : endOf(finding, evidence, scores);
  // One that seems to have just ended is given the time to show it.
  const isLasting = age >= ACCEPT_AFTER + WEEK || (age >= ACCEPT_AFTER && !isCalm(finding, evidence, scores, 2 * DAY));
  if (until !== undefined) scores.excuse(column, EXCUSED);
  if (until !== undefined) findings.end(column, 'recovered', until);
  else if (isLasting) findings.end(column, 'accepted');
  else if (age <= 2 * DAY || age % (age > 4 * DAY ? DAY : DAY / 2) === 0)
    findings.put(renamed(finding, evidence, court));
}

function renamed(finding: Finding, evidence: Evidence, { history, scores }: Court): Finding {
  const { column, kind, opened, since, usualJump = 1 } = finding;
  const worst = scores.worst(column);
  const onset =
    kind === 'spikes'
      ? Math.max(0, since - evidence.from)
      : onsetOf(
          evidence,
          kind === 'pattern' && worst.name !== 'week' ? 'size' : worst.name,
          usualJump,
          opened - evidence.from,
        );
  const { misfit, ...found } = diagnose(evidence, onset, usualJump);
  // A multiple of its peers is like them too, so others must fit far better. But a rhythm hours away may well be theirs.
  const margin = found.kind !== 'clock' ? 0.5 : Math.abs(found.size ?? 0) < 4 ? 0.7 : 1;
  const isLikeOthers =
    history.last - since >= DAY &&
    found.kind !== 'spikes' &&
    margin * misfit > 0.75 &&
    misfitAsOthers(history, evidence, column, onset) < Math.min(margin * misfit, 4);
  const proposed = isLikeOthers ? 'pattern' : found.kind;
  // A kind is changed only when two reviews in a row agree, and not by the calm steps at the end of a fault.
  const isOn = proposed === 'spikes' || worst.score > CALM;
  const isAgreed = proposed === kind || (proposed === finding.proposed && isOn);
  const revised = {
    ...found,
    since: Math.min(found.since, opened),
    kind: proposed,
    size: isLikeOthers ? null : found.size,
    isLikeOthers,
  };
  return { ...finding, ...(isAgreed && revised), proposed };
}

/** Whether the last `steps`, taken alone, would raise no doubt. */
function isCalm({ column, kind, usualJump }: Finding, evidence: Evidence, scores: Scores, steps: number): boolean {
  const first = evidence.values.length - steps;
  if (kind === 'spikes') return spikesIn(evidence).every((t) => t < first);
  return scores.worst(column, scores.replay(column, evidence, first, usualJump)).score < 0.4;
}

/** Spikes come at random, so a pause must be many times as long as their usual one. */
function endOfSpikes({ opened, since }: Finding, evidence: Evidence): number | undefined {
  const spikes = spikesIn(evidence)
    .map((t) => evidence.from + t)
    .filter((step) => step >= since);
  const last = spikes.at(-1) ?? opened;
  const pause = Math.min(WEEK, Math.max(2 * DAY, (8 * (last - since)) / Math.max(1, spikes.length - 1)));
  return evidence.from + evidence.values.length - last > pause ? last + 1 : undefined;
}

/**
 * A gain does not show in low readings, nor a wrong clock in flat ones. This is whether the last day speaks against one
 * that has lasted, far more weakly than the days before spoke for it.
 */
function isLull(finding: Finding, evidence: Evidence): boolean {
  const { kind, since } = finding;
  const [length, onset] = [evidence.values.length, Math.max(0, since - evidence.from)];
  if ((kind !== 'gain' && kind !== 'clock') || length - onset < 3 * DAY) return false;
  const [asFaulty, asSound] = [finding, { ...finding, kind: 'pattern' } as const].map((as) => restOf(evidence, as));
  const supportFrom = (first: number) => misfitOf(evidence, asSound, first) - misfitOf(evidence, asFaulty, first);
  return -supportFrom(length - DAY) < Math.min(1, supportFrom(onset) / 3);
}

/** The step from which the station has been sound again, if it has. */
function endOf(finding: Finding, evidence: Evidence, scores: Scores): number | undefined {
  const { column, opened, since } = finding;
  const { from, residuals } = evidence;
  const end = from + residuals.length;
  const meanSquare = (first: number, last: number) => {
    const heard = residuals.subarray(Math.max(0, first - from), last - from).filter(Number.isFinite);
    return heard.reduce((sum, value) => sum + value * value, 0) / heard.length;
  };
  const lately = (steps: number) => meanSquare(end - steps, end);
  const before = (steps: number) => meanSquare(since, Math.max(end - steps, opened + 1));
  if (end - opened < DAY / 2 || Number.isNaN(lately(DAY / 2))) return undefined;

  const isPlainlyOver = RECOVERIES.some(
    ({ steps, fall }) => lately(steps) < before(steps) / fall && isCalm(finding, evidence, scores, steps),
  );
  // A slight fault comes and goes in the scores, so it is over only when it no longer explains the readings.
  const steps = Math.min(LATELY, end - opened);
  const [asFaulty, asSound] = [finding, { ...finding, kind: 'pattern' } as const].map((diagnosis) =>
    misfitOf(evidence, restOf(evidence, diagnosis), residuals.length - steps),
  );
  const hasFaded =
    finding.size === null || finding.kind === 'noise'
      ? lately(steps) < Math.max(2, before(steps) / 2)
      : asSound <= asFaulty;
  if (!isPlainlyOver && !(hasFaded && scores.worst(column).score < CALM)) return undefined;
  if (isLull(finding, evidence) && !isCalm(finding, evidence, scores, LONGEST_LULL)) return undefined;

  // The end is where the residuals fell most clearly.
  const level = Math.sqrt(lately(DAY) * before(DAY));
  let [until, best, sum] = [end - 1, 0, 0];
  for (let t = residuals.length - 1; from + t > opened; t--) {
    sum += Math.max(-4 * level, level - residuals[t] ** 2) || 0;
    if (sum > best) [until, best] = [from + t, sum];
  }
  return until;
}
