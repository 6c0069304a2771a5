import { softmaxRows } from '../../math/algebra.js';
import { argmaxRows, type Dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { linearScores, linearSvm } from '../../math/svm.js';
import { type Known, labelledIn } from './labeller.js';

// What the max-margin methods share: one class against the rest, and settings chosen on the labelled stations.

/** For points of mean squared length 1, from a wide margin to a hard one. */
export const COSTS = [1, 10, 100, 1000];

const FOLDS = 5;
/** More labelled stations than this would slow the choice of a setting without changing it. */
const MAX_VALIDATED = 150;
/** A station on one class's margin is then about 0.98 sure of it. */
const SHARPNESS = 2;

/** Per binary problem, each station's target: 1, -1, or 0 if it has no label. Two classes make one problem. */
export function againstRest({ classes, classCount }: Known): Float64Array[] {
  return Array.from({ length: classCount === 2 ? 1 : classCount }, (_, own) =>
    Float64Array.from(classes, (c) => (c < 0 ? 0 : c === own ? 1 : -1)),
  );
}

/** Stations x classes, from the scores of the problems of `againstRest`. */
export function classScores(scores: readonly Float64Array[]): Dense {
  const columns = scores.length === 1 ? [scores[0], scores[0].map((score) => -score)] : scores;
  return tabulate(columns[0].length, columns.length, (j, c) => columns[c][j]);
}

export const membershipsOfScores = (scores: Dense) => softmaxRows(scores, SHARPNESS);

export const withTarget = (targets: Float64Array) => [...targets.keys()].filter((j) => targets[j] !== 0);

/** A linear SVM on the rows whose target is not 0, perhaps from the duals of an earlier one. */
export function fitMargin(points: Dense, targets: Float64Array, cost: number, start?: Float64Array) {
  const rows = withTarget(targets);
  return linearSvm(
    takeRows(points, rows),
    rows.map((j) => targets[j]),
    // A refit is a step of a descent, which a loose solution could undo.
    { cost, start, tolerance: start && 1e-5 },
  );
}

/** Stations x classes, by a plain linear SVM. */
export function svmScores(points: Dense, known: Known, cost: number): Dense {
  return classScores(againstRest(known).map((targets) => linearScores(fitMargin(points, targets, cost), points)));
}

/** Scores every row of `points` (stations x classes), having learnt from the rows that are `known`. */
export type Scorer = (points: Dense, known: Known) => Dense;

/**
 * The setting whose scorer errs least on labelled stations that it is not shown, by stratified cross-validation.
 * Errors are few and often tie, so each counts by a ramp: 1 on the wrong side, down to 0 for a lead of one margin.
 */
export async function validated<Setting>(
  settings: readonly Setting[],
  scorerOf: (setting: Setting) => Scorer,
  points: Dense,
  task: Known & { pause(): Promise<void> },
): Promise<Setting> {
  if (settings.length === 1) return settings[0];
  const rows = labelledIn(task)
    .sort((a, b) => task.classes[a] - task.classes[b])
    .filter((_, rank, all) => rank % Math.ceil(all.length / MAX_VALIDATED) === 0);
  const [sample, classes] = [takeRows(points, rows), Int32Array.from(rows, (j) => task.classes[j])];
  const losses = settings.map(() => 0);
  for (const [which, setting] of settings.entries()) {
    const score = scorerOf(setting);
    for (let fold = 0; fold < Math.min(FOLDS, rows.length); fold++) {
      const shown = classes.map((own, i) => (i % FOLDS === fold ? -1 : own));
      const scores = score(sample, { classes: shown, classCount: task.classCount });
      const winners = argmaxRows(scores);
      for (let i = fold; i < rows.length; i += FOLDS) {
        const [first, second] = rowOf(scores, i).toSorted().reverse();
        losses[which] += winners[i] === classes[i] ? Math.max(0, 1 - (first - second)) / 2 : 1;
      }
      await task.pause();
    }
  }
  return settings[losses.indexOf(Math.min(...losses))];
}

/** The user's cost, or else the one that suits a plain linear SVM on `points`. */
export function costFor(points: Dense, task: Known & { params: { cost?: number }; pause(): Promise<void> }) {
  const scorerOf = (cost: number) => (sample: Dense, known: Known) => svmScores(sample, known, cost);
  return validated(choices(task.params.cost, COSTS), scorerOf, points, task);
}

export const choices = (given: number | undefined, usual: readonly number[]) => (given === undefined ? usual : [given]);
