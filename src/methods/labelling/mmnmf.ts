import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { kmeans } from '../../math/kmeans.js';
import { linearScores } from '../../math/svm.js';
import {
  asColumn,
  asRow,
  crossProduct,
  dot,
  FLOOR,
  inverse,
  nnls,
  plus,
  product,
  rowLengths,
  squaredNorm,
  total,
  withRidge,
} from './algebra.js';
import type { MmnmfParams } from './catalog.js';
import { iterate, labeller, type Task, type Verdict } from './labeller.js';
import { againstRest, classScores, costFor, fitMargin, membershipsOfScores } from './margins.js';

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
const CODE_SWEEPS = 10;
const MAX_DUAL_SWEEPS = 200;
const DUAL_SETTLED = 1e-6;

/** G: factors x coordinates, of any sign. H: stations x factors. */
export interface Factors {
  readonly G: Dense;
  readonly H: Dense;
}

export interface Scoring {
  /** What the SVM is given, one row per station. */
  features(X: Dense, factors: Factors): Dense;
  /** The rows u_i and v_i of `f_i = u_i^T G v_i + b`. */
  sides(X: Dense, H: Dense, w: Float64Array): { U: Dense; V: Dense };
}

export const repeated = (w: Float64Array, rows: number) => tabulate(rows, w.length, (_, c) => w[c]);

export const projection: Scoring = {
  features: (X, { G }) => linearKernel(X, G),
  sides: (X, _, w) => ({ U: repeated(w, X.rows), V: X }),
};

/**
 * The G that is best for fixed H, w and b. With B = (H^T H + RIDGE I)^-1 / 2, it is G0 + B sum_i alpha_i y_i u_i v_i^T,
 * where G0 is the semi-NMF basis and the alphas maximize the dual over the box [0, theta], one at a time.
 */
export function marginBasis(
  X: Dense,
  H: Dense,
  { U, V }: { U: Dense; V: Dense },
  bias: number,
  y: Float64Array,
  theta: number,
) {
  const twiceB = inverse(withRidge(crossProduct(H, H), RIDGE));
  const G = product(twiceB, crossProduct(H, X));
  const labelled = [...y.keys()]
    .filter((i) => y[i] !== 0)
    .map((i) => {
      const [u, v] = [rowOf(U, i), rowOf(V, i)];
      const Bu = product(twiceB, asColumn(u)).data.map((entry) => entry / 2);
      return { y: y[i], u, v, Bu, curvature: Math.max(FLOOR, dot(u, Bu) * dot(v, v)), alpha: 0 };
    });
  const factors = Array.from({ length: G.rows }, (_, a) => rowOf(G, a));
  for (let sweep = 0, moved = Infinity; sweep < MAX_DUAL_SWEEPS && moved > DUAL_SETTLED; sweep++) {
    moved = 0;
    for (const point of labelled) {
      const { u, v, Bu, alpha, curvature } = point;
      const shortfall = 1 - point.y * factors.reduce((f, factor, a) => f + u[a] * dot(factor, v), bias);
      point.alpha = Math.max(0, Math.min(theta, alpha + shortfall / curvature));
      const step = point.y * (point.alpha - alpha);
      if (step === 0) continue;
      for (let a = 0; a < G.rows; a++) for (let c = 0; c < v.length; c++) factors[a][c] += step * Bu[a] * v[c];
      moved = Math.max(moved, Math.abs(step) * curvature);
    }
  }
  return { G, alphas: labelled.map(({ alpha }) => alpha) };
}

const recoded = (X: Dense, G: Dense, H: Dense) => nnls(linearKernel(G), linearKernel(X, G), H, CODE_SWEEPS);

/** Semi-NMF from k-means (Ding, Li and Jordan 2010), with basis rows of unit length. */
export async function semiNmf(X: Dense, { params, random, pause }: Task<MmnmfParams>): Promise<Factors> {
  const rank = Math.min(params.rank, X.rows, X.columns + 1);
  const { clusters } = kmeans(X, rank, random, 1);
  let H = tabulate(X.rows, rank, (j, c) => Number(clusters[j] === c) + 0.2);
  let G = dense(rank, X.columns);
  for (let round = 0; round < START_ROUNDS; round++) {
    G = product(inverse(withRidge(crossProduct(H, H), RIDGE)), crossProduct(H, X));
    H = recoded(X, G, H);
    await pause();
  }
  const lengths = rowLengths(G).map((length) => Math.max(length, 1e-6));
  return {
    G: tabulate(rank, X.columns, (a, c) => G.data[a * X.columns + c] / lengths[a]),
    H: tabulate(X.rows, rank, (j, a) => H.data[j * rank + a] * lengths[a]),
  };
}

/** One class against the rest. It keeps its best round, because the kernel model's codes ignore the margin. */
function binaryModel(X: Dense, y: Float64Array, start: Factors, scoring: Scoring, cost: number, theta: number) {
  let { G, H } = start;
  let svm = fitMargin(scoring.features(X, start), y, cost);
  const model = {
    objective: Infinity,
    scores: new Float64Array() as Float64Array,
    step() {
      G = marginBasis(X, H, scoring.sides(X, H, svm.weights), svm.bias, y, theta).G;
      H = recoded(X, G, H);
      const features = scoring.features(X, { G, H });
      svm = fitMargin(features, y, cost);
      const scores = linearScores(svm, features);
      const hinge = total(scores.map((f, i) => (y[i] === 0 ? 0 : Math.max(0, 1 - y[i] * f))));
      const error = squaredNorm(plus(X, product(H, G), -1)) + RIDGE * squaredNorm(G);
      const objective = (cost / theta) * error + squaredNorm(asRow(svm.weights)) / 2 + cost * hinge;
      if (!(objective > model.objective)) Object.assign(model, { objective, scores });
    },
  };
  return model;
}

export async function maxMarginNmf(X: Dense, scoring: Scoring, task: Task<MmnmfParams>): Promise<Verdict> {
  const start = await semiNmf(X, task);
  const cost = await costFor(scoring.features(X, start), task);
  const models = againstRest(task).map((y) => binaryModel(X, y, start, scoring, cost, task.params.margin));
  const progress = await iterate(task, async () => {
    for (const model of models) {
      model.step();
      await task.pause();
    }
    return total(models.map(({ objective }) => objective));
  });
  return { ...progress, memberships: membershipsOfScores(classScores(models.map(({ scores }) => scores))) };
}

export const mmnmf = labeller<MmnmfParams>((task) => maxMarginNmf(task.X, projection, task));
