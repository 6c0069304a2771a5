import {
  asColumn,
  asRow,
  dot,
  FLOOR,
  plus,
  rowLengths,
  rowProducts,
  scaleColumns,
  scaled,
  scaleRows,
  squaredNorm,
  total,
  unitRows,
  withRidge,
} from '../../math/algebra.js';
import { type Dense, dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { kmeans } from '../../math/kmeans.js';
import { nnls, solveDefinite, squaredError } from '../../math/least-squares.js';
import { crossProduct, product, whitener } from '../../math/linear.js';
import { type LinearSvm, linearScores } from '../../math/svm.js';
import { iterate, labeller, type Task, type Verdict } from './labeller.js';
import { againstRest, classScores, costFor, fitMargin, membershipsOfScores, withTarget } from './margins.js';
import type { MmnmfParams } from './params.js';

/*
 * Max-margin semi-NMF (Kumar and Patras 2011), with stations as rows and theta = C / lambda:
 *
 *     min  lambda (|X - H G|^2 + RIDGE |G|^2) + |w|^2 / 2 + C sum_i hinge(y_i f_i),   H >= 0
 *
 * The linear model scores f_i = w . G x_i + b, and the kernel model f_i = w . (h_i G) + b. Both have the form
 * u_i^T G v_i + b, so they share the step in G. Without the ridge, (s G, H / s, w / s) would lower J for ever.
 */

export const RIDGE = 1e-3;
const START_ROUNDS = 10;
/** Codes start from those of the last round, so a few sweeps keep up with the basis. */
const CODE_SWEEPS = 5;
const MAX_DUAL_SWEEPS = 200;
const DUAL_SETTLED = 1e-5;

/** G: factors x coordinates, of any sign. H: stations x factors. */
export interface Factors {
  readonly G: Dense;
  readonly H: Dense;
}

export interface Scoring {
  /** What the SVM is given, one row per station. */
  features(X: Dense, factors: Factors): Dense;
  /**
   * The rows u_i and v_i of `f_i = u_i^T G v_i + b`, and rows z_i with `z_i . z_j = (R u_i . R u_j) (v_i . v_j)`.
   * Those are short, because either u or v is the same for all stations.
   */
  sides(X: Dense, H: Dense, w: Float64Array, R: Dense): { U: Dense; V: Dense; Z: Dense };
}

export const repeated = (w: Float64Array, rows: number) => tabulate(rows, w.length, (_, c) => w[c]);

export const projection: Scoring = {
  features: (X, { G }) => linearKernel(X, G),
  sides: (X, _, w, R) => ({ U: repeated(w, X.rows), V: X, Z: scaled(X, rowLengths(linearKernel(asRow(w), R))[0]) }),
};

/** One class against the rest. */
export interface Problem {
  readonly X: Dense;
  /** 1, -1, or 0 for a station without a label. */
  readonly y: Float64Array;
  readonly scoring: Scoring;
  readonly cost: number;
  readonly theta: number;
}

export interface Model extends Factors {
  readonly svm: LinearSvm;
  /** The multipliers of the step in G, one per labelled station. */
  readonly alphas?: Float64Array;
}

export const scoresOf = ({ X, scoring }: Problem, model: Model) => linearScores(model.svm, scoring.features(X, model));

const hingesOf = (y: Float64Array, scores: Float64Array) =>
  scores.map((f, i) => (y[i] === 0 ? 0 : Math.max(0, 1 - y[i] * f)));

export function objective(problem: Problem, model: Model): number {
  const { X, y, cost, theta } = problem;
  const { G, H, svm } = model;
  const hinge = total(hingesOf(y, scoresOf(problem, model)));
  const error = squaredError(X, H, G) + RIDGE * squaredNorm(G);
  return (cost / theta) * error + dot(svm.weights, svm.weights) / 2 + cost * hinge;
}

const gramOf = (H: Dense) => withRidge(crossProduct(H, H), RIDGE);

export const semiNmfBasis = (X: Dense, H: Dense) => solveDefinite(gramOf(H), crossProduct(H, X));

/**
 * The G that is best for fixed H, w and b. With B = (H^T H + RIDGE I)^-1 / 2 = R^T R, it is
 * G0 + B sum_i alpha_i y_i u_i v_i^T, where G0 is the semi-NMF basis and the alphas maximize the dual.
 */
export function marginBasis({ X, y, scoring, theta }: Problem, { H, svm, alphas: start }: Model) {
  const R = whitener(scaled(gramOf(H), 2));
  const timesB = (F: Dense) => crossProduct(R, product(R, F));
  const G0 = scaled(timesB(crossProduct(H, X)), 2);
  const rows = withTarget(y);
  const signs = rows.map((i) => y[i]);
  const { U, V, Z } = scoring.sides(takeRows(X, rows), takeRows(H, rows), svm.weights, R);
  const shortfalls = rowProducts(product(U, G0), V).map((f, i) => 1 - signs[i] * (f + svm.bias));
  const alphas = maximizeInBox(scaleRows(Z, signs), shortfalls, theta, start);
  return { G: plus(G0, timesB(crossProduct(scaleRows(U, signs), scaleRows(V, alphas)))), alphas };
}

/** The alpha in [0, bound] with the greatest `alpha . gains - |Z^T alpha|^2 / 2`, one entry at a time. */
function maximizeInBox(Z: Dense, gains: Float64Array, bound: number, start?: Float64Array): Float64Array {
  const alphas = Float64Array.from(start ?? gains.map(() => 0));
  const pull = crossProduct(asColumn(alphas), Z).data;
  const rows = Array.from(alphas, (_, i) => rowOf(Z, i));
  const curvatures = rowProducts(Z, Z).map((square) => Math.max(FLOOR, square));
  for (let sweep = 0, moved = Infinity; sweep < MAX_DUAL_SWEEPS && moved > DUAL_SETTLED; sweep++) {
    moved = 0;
    for (let i = 0; i < rows.length; i++) {
      const free = (gains[i] - dot(rows[i], pull)) / curvatures[i];
      const step = Math.max(-alphas[i], Math.min(bound - alphas[i], free));
      if (step === 0) continue;
      alphas[i] += step;
      for (let c = 0; c < pull.length; c++) pull[c] += step * rows[i][c];
      moved = Math.max(moved, Math.abs(step) * curvatures[i]);
    }
  }
  return alphas;
}

const recoded = (X: Dense, G: Dense, H: Dense) => nnls(linearKernel(G), linearKernel(X, G), H, CODE_SWEEPS);

/** Semi-NMF from k-means (Ding, Li and Jordan 2010), with basis rows of unit length. */
export async function semiNmf(X: Dense, { params, random, pause }: Task<MmnmfParams>): Promise<Factors> {
  const rank = Math.min(params.rank, X.rows, X.columns + 1);
  const { clusters } = kmeans(X, rank, random, 1);
  let H = tabulate(X.rows, rank, (j, c) => Number(clusters[j] === c) + 0.2);
  let G = dense(rank, X.columns);
  for (let round = 0; round < START_ROUNDS; round++) {
    G = semiNmfBasis(X, H);
    H = recoded(X, G, H);
    await pause();
  }
  return { G: unitRows(G), H: scaleColumns(H, rowLengths(G)) };
}

/** The kernel model scores the codes, so one that fits its curve better may still cost more. It then stays as it was. */
function nextCodes(problem: Problem, model: Model): Dense {
  const { X, y, theta } = problem;
  const costsWith = (H: Dense) => {
    const errors = plus(X, product(H, model.G), -1);
    const hinges = hingesOf(y, scoresOf(problem, { ...model, H }));
    return rowProducts(errors, errors).map((square, i) => square + theta * hinges[i]);
  };
  const H = recoded(X, model.G, model.H);
  const [before, after] = [model.H, H].map(costsWith);
  for (const i of withTarget(y)) if (after[i] > before[i]) rowOf(H, i).set(rowOf(model.H, i));
  return H;
}

export function step(problem: Problem, model: Model): Model {
  const { X, y, scoring, cost } = problem;
  const { G, alphas } = marginBasis(problem, model);
  const H = nextCodes(problem, { ...model, G });
  return { G, H, alphas, svm: fitMargin(scoring.features(X, { G, H }), y, cost, model.svm.duals) };
}

/** Labels have held back some codes of their own stations, so the classifier is fitted again on codes that ignore them. */
function finalScores({ X, y, scoring, cost }: Problem, { G, H, svm }: Model): Float64Array {
  const features = scoring.features(X, { G, H: nnls(linearKernel(G), linearKernel(X, G), H) });
  return linearScores(fitMargin(features, y, cost, svm.duals), features);
}

export async function maxMarginNmf(X: Dense, scoring: Scoring, task: Task<MmnmfParams>): Promise<Verdict> {
  const start = await semiNmf(X, task);
  const features = scoring.features(X, start);
  const cost = await costFor(features, task);
  const problems = againstRest(task).map((y) => ({ X, y, scoring, cost, theta: task.params.margin }));
  const models: Model[] = problems.map(({ y }) => ({ ...start, svm: fitMargin(features, y, cost) }));
  const progress = await iterate(task, async () => {
    for (const [which, problem] of problems.entries()) {
      models[which] = step(problem, models[which]);
      await task.pause();
    }
    return total(problems.map((problem, which) => objective(problem, models[which])));
  });
  const scores = problems.map((problem, which) => finalScores(problem, models[which]));
  return { ...progress, memberships: membershipsOfScores(classScores(scores)) };
}

export const mmnmf = labeller<MmnmfParams>((task) => maxMarginNmf(task.X, projection, task));
