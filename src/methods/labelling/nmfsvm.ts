import { asColumn, dot, plus, total, unitRows, withRidge } from '../../math/algebra.js';
import { type Dense, joinColumns, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { nnls, solveDefinite, squaredError } from '../../math/least-squares.js';
import { crossProduct, product } from '../../math/linear.js';
import { linearScores } from '../../math/svm.js';
import { iterate, labeller } from './labeller.js';
import { againstRest, classScores, costFor, membershipsOfScores, withTarget } from './margins.js';
import type { NmfsvmParams } from './params.js';
import { nonNegative, type Parts, plainCodes, startParts, updated } from './parts.js';

/*
 * NMF as feature selection for a max-margin classifier (Das Gupta and Xiao 2011), with stations as rows:
 *
 *     min  gamma |X - H W|^2 + lambda |w|^2 + sum_i max(0, 1 - y_i (w . h_i + b))^2,   W, H >= 0
 *
 * The paper's step in H can raise the objective and leave negative codes, so a majorizing step takes its place.
 */

const START_ROUNDS = 30;
const CODE_SWEEPS = 3;
const MAX_NEWTON_STEPS = 50;
const LEAST_STEP = 1e-6;

export interface Classifier {
  readonly weights: Float64Array;
  readonly bias: number;
}

export interface Model extends Parts {
  readonly svm: Classifier;
}

export interface Problem {
  readonly X: Dense;
  /** 1, -1, or 0 for a station without a label. */
  readonly y: Float64Array;
  readonly gamma: number;
  readonly lambda: number;
}

function marginLoss(H: Dense, svm: Classifier, { y, lambda }: Pick<Problem, 'y' | 'lambda'>): number {
  const shortfalls = linearScores(svm, H).map((f, i) => (y[i] === 0 ? 0 : Math.max(0, 1 - y[i] * f)));
  return lambda * dot(svm.weights, svm.weights) + dot(shortfalls, shortfalls);
}

export const objective = (problem: Problem, { W, H, svm }: Model) =>
  problem.gamma * squaredError(problem.X, H, W) + marginLoss(H, svm, problem);

/** Newton's method in the primal (Chapelle 2007): ridge regression on the support vectors, until they settle. */
export function newtonSvm(codes: Dense, { y: targets, lambda }: Problem, start?: Classifier): Classifier {
  const rows = withTarget(targets);
  const [H, y] = [takeRows(codes, rows), Float64Array.from(rows, (i) => targets[i])];
  const lossOf = (svm: Classifier) => marginLoss(H, svm, { y, lambda });
  let svm = start ?? { weights: new Float64Array(H.columns), bias: 0 };
  let solvedFor: string | undefined;
  for (let steps = 0; steps < MAX_NEWTON_STEPS; steps++) {
    const scores = linearScores(svm, H);
    const support = [...y.keys()].filter((i) => y[i] * scores[i] < 1);
    if (String(support) === solvedFor) break;
    const goal = ridgeRegression(
      takeRows(H, support),
      support.map((i) => y[i]),
      lambda,
    );
    const loss = lossOf(svm);
    let size = 1;
    while (size >= LEAST_STEP && lossOf(between(svm, goal, size)) >= loss) size /= 2;
    if (size < LEAST_STEP) break;
    svm = between(svm, goal, size);
    solvedFor = size === 1 ? String(support) : undefined;
  }
  return svm;
}

function ridgeRegression(H: Dense, y: readonly number[], lambda: number): Classifier {
  const A = joinColumns([H, asColumn(y.map(() => 1))]);
  const hessian = withRidge(crossProduct(A, A), lambda);
  if (y.length > 0) hessian.data[hessian.data.length - 1] -= lambda; // The bias is free.
  const { data } = solveDefinite(hessian, crossProduct(A, asColumn(y)));
  return { weights: data.slice(0, H.columns), bias: data[H.columns] };
}

const between = (from: Classifier, to: Classifier, share: number) => ({
  weights: from.weights.map((weight, k) => weight + share * (to.weights[k] - weight)),
  bias: from.bias + share * (to.bias - from.bias),
});

/** Lee and Seung's W <- W * (H^T X) / (H^T H W). */
const updateParts = (X: Dense, { W, H }: Parts) => updated(W, crossProduct(H, X), product(crossProduct(H, H), W));

/** With t_i = y_i max(1, y_i f_i), descends on gamma |x_i - h W|^2 + (t_i - b - w . h)^2, which lies above the objective. */
function updateCodes({ X, y, gamma }: Problem, { W, H, svm }: Model): Dense {
  const [gram, targets] = [linearKernel(W), linearKernel(X, W)];
  const { weights: w, bias } = svm;
  const labelled = withTarget(y);
  const scores = linearScores(svm, H);
  const pulled = tabulate(labelled.length, w.length, (row, k) => {
    const i = labelled[row];
    return targets.data[i * w.length + k] + ((y[i] * Math.max(1, y[i] * scores[i]) - bias) * w[k]) / gamma;
  });
  const guided = nnls(plus(gram, linearKernel(asColumn(w)), 1 / gamma), pulled, takeRows(H, labelled), CODE_SWEEPS);
  const codes = nnls(gram, targets, H, CODE_SWEEPS);
  for (const [row, i] of labelled.entries()) rowOf(codes, i).set(rowOf(guided, row));
  return codes;
}

export function step(problem: Problem, model: Model): Model {
  const W = updateParts(problem.X, model);
  const svm = newtonSvm(model.H, problem, model.svm);
  return { W, svm, H: updateCodes(problem, { W, svm, H: model.H }) };
}

/** The labels have bent the codes of their own stations, so the classifier is fitted again on codes that ignore them. */
export function finalScores(problem: Problem, { W }: Model): Float64Array {
  const codes = plainCodes(problem.X, unitRows(W));
  return linearScores(newtonSvm(codes, problem), codes);
}

export const nmfsvm = labeller<NmfsvmParams>(async (task) => {
  const { params } = task;
  const X = nonNegative(task.X);
  let { W, H } = startParts(X, params.rank, task.random);
  for (let round = 0; round < START_ROUNDS; round++) {
    W = updateParts(X, { W, H });
    H = nnls(linearKernel(W), linearKernel(X, W), H, CODE_SWEEPS);
    await task.pause();
  }
  const lambda = 1 / (2 * (await costFor(H, task)));
  const problems = againstRest(task).map((y) => ({ X, y, lambda, gamma: params.fidelity }));
  const models = problems.map((problem) => ({ W, H, svm: newtonSvm(H, problem) }));
  const progress = await iterate(task, async () => {
    for (const [which, problem] of problems.entries()) {
      models[which] = step(problem, models[which]);
      await task.pause();
    }
    return total(problems.map((problem, which) => objective(problem, models[which])));
  });
  const scores = problems.map((problem, which) => finalScores(problem, models[which]));
  return { ...progress, memberships: membershipsOfScores(classScores(scores)) };
});
