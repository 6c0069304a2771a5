import { type Dense, joinColumns, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { linearScores } from '../../math/svm.js';
import {
  asColumn,
  crossProduct,
  dot,
  inverse,
  nnls,
  nonNegative,
  plus,
  product,
  squaredNorm,
  total,
  unitRows,
  withRidge,
} from './algebra.js';
import type { NmfsvmParams } from './catalog.js';
import { iterate, labeller } from './labeller.js';
import { againstRest, classScores, costFor, membershipsOfScores } from './margins.js';
import { type Parts, plainCodes, startParts, updated } from './parts.js';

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

function marginLoss(H: Dense, svm: Classifier, { y, lambda }: Problem): number {
  const shortfalls = linearScores(svm, H).map((f, i) => (y[i] === 0 ? 0 : Math.max(0, 1 - y[i] * f)));
  return lambda * dot(svm.weights, svm.weights) + dot(shortfalls, shortfalls);
}

export const objective = (problem: Problem, { W, H, svm }: Model) =>
  problem.gamma * squaredNorm(plus(problem.X, product(H, W), -1)) + marginLoss(H, svm, problem);

/** Newton's method in the primal (Chapelle 2007): ridge regression on the support vectors, until they settle. */
export function newtonSvm(H: Dense, problem: Problem, start?: Classifier): Classifier {
  const { y, lambda } = problem;
  const r = H.columns;
  let svm = start ?? { weights: new Float64Array(r), bias: 0 };
  for (let steps = 0; steps < MAX_NEWTON_STEPS; steps++) {
    const scores = linearScores(svm, H);
    const support = [...y.keys()].filter((i) => y[i] !== 0 && y[i] * scores[i] < 1);
    const A = joinColumns([takeRows(H, support), tabulate(support.length, 1, () => 1)]);
    const hessian = withRidge(crossProduct(A, A), lambda);
    if (support.length > 0) hessian.data[hessian.data.length - 1] -= lambda; // The bias is free.
    const goal = product(inverse(hessian), crossProduct(A, asColumn(support.map((i) => y[i])))).data;

    const { weights, bias } = svm;
    const towards = (size: number) => ({
      weights: weights.map((weight, k) => weight + size * (goal[k] - weight)),
      bias: bias + size * (goal[r] - bias),
    });
    const loss = marginLoss(H, svm, problem);
    if (goal.every((entry, k) => entry === (k < r ? weights[k] : bias))) break;
    let size = 1;
    while (size >= LEAST_STEP && marginLoss(H, towards(size), problem) >= loss) size /= 2;
    if (size < LEAST_STEP) break;
    svm = towards(size);
  }
  return svm;
}

/** Lee and Seung's W <- W * (H^T X) / (H^T H W). */
const updateParts = (X: Dense, { W, H }: Parts) => updated(W, crossProduct(H, X), product(crossProduct(H, H), W));

/** With t_i = y_i max(1, y_i f_i), descends on gamma |x_i - h W|^2 + (t_i - b - w . h)^2, which lies above the objective. */
function updateCodes({ X, y, gamma }: Problem, { W, H, svm }: Model): Dense {
  const [gram, targets] = [linearKernel(W), linearKernel(X, W)];
  const { weights: w, bias } = svm;
  const labelled = [...y.keys()].filter((i) => y[i] !== 0);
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
function finalScores(problem: Problem, { W }: Model): Float64Array {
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
