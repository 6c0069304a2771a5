import {
  asRow,
  columnMeans,
  dot,
  mapEntries,
  plus,
  scaled,
  scaleRows,
  softmaxRows,
  squaredNorm,
  total,
  unitRows,
  withRidge,
} from '../../math/algebra.js';
import { centreColumns, type Dense, rowOf, tabulate } from '../../math/dense.js';
import { degreesOf, type Graph, graphProduct, neighbourGraph } from '../../math/graph.js';
import { linearKernel } from '../../math/kernels.js';
import { solveDefinite, squaredError } from '../../math/least-squares.js';
import { crossProduct, product, transposed } from '../../math/linear.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { linearScores } from '../../math/svm.js';
import { asMemberships } from '../shared/read-out.js';
import { type Domain, domainsOf } from './domains.js';
import { iterate, labeller, type Task } from './labeller.js';
import { againstRest, classScores, costFor, fitMargin, membershipsOfScores } from './margins.js';
import type { DtlmParams } from './params.js';
import { updated } from './parts.js';

/*
 * Discriminative transfer learning on a manifold (Fang and Zhang 2013), with stations as rows. Over the source and the
 * target e, with U_e, H, V_e >= 0:
 *
 *     min  sum_e |X_e - V_e H U_e^T|^2 + beta |P_e (Z_e - V_e A)|^2 + lambda (tr U_e^T Lu U_e + tr V_e^T Lv V_e)
 *          + alpha |A|^2 + |mean U_s - mean U_t|^2 + |mean V_s - mean V_t|^2
 *
 * Z holds the one-hot labels and P picks the stations that have one. H ties the types to k groups of coordinates in
 * both domains, while U_e says which coordinates make up each group in one of them.
 *
 * Without labels, only the start ties the target's V to the types. At the minimum it follows the target's largest
 * variation, whatever that is, so the default number of iterations stops well short of it.
 */

const NEIGHBOURS = 5;
/** Added to the first V, whose zeros would otherwise stay. */
const LEAST_SHARE = 0.02;
const SHARPNESS = 6;
const START_ROUNDS = 100;

/** One domain. U: coordinates x k. V: stations x classes. */
export interface Side extends Domain {
  readonly Z: Dense;
  readonly Su: Graph;
  readonly Sv: Graph;
  readonly U: Dense;
  readonly V: Dense;
}

/** H: classes x k. A: classes x classes. */
export interface Model {
  readonly sides: readonly Side[];
  readonly H: Dense;
  readonly A: Dense;
}

type Weights = Pick<DtlmParams, 'ridge' | 'supervision' | 'smoothness'>;

const cosineGraph = (points: Dense) =>
  neighbourGraph(nearestNeighbours(unitRows(points), NEIGHBOURS), (distance) => Math.max(0, 1 - distance ** 2 / 2));

/** P F */
const labelledRows = ({ classes }: Domain, F: Dense) =>
  mapEntries(F, (entry, at) => (classes[Math.floor(at / F.columns)] < 0 ? 0 : entry));

/** D F */
const byDegree = (graph: Graph, F: Dense) => scaleRows(F, degreesOf(graph));

const positive = (F: Dense) => mapEntries(F, (entry) => Math.max(0, entry));
const negative = (F: Dense) => positive(scaled(F, -1));

/** The square-root rule for U or V, adding to `gain` and `loss` the pulls of its graph and of the other domain's mean. */
function updateFactor(F: Dense, other: Dense, graph: Graph, lambda: number, gain: Dense, loss: Dense): Dense {
  const withMean = (part: Dense, means: Float64Array) =>
    mapEntries(part, (entry, at) => entry + means[at % F.columns] / F.rows);
  const numerator = withMean(plus(gain, graphProduct(graph, F), lambda), columnMeans(other));
  return updated(F, numerator, withMean(plus(loss, byDegree(graph, F), lambda), columnMeans(F)), 0.5);
}

function updateSide(side: Side, other: Side, { H, A }: Model, { supervision, smoothness }: Weights): Side {
  const { X, V, Z } = side;
  const VH = product(V, H);
  const [gainU, lossU] = [product(crossProduct(X, V), H), product(side.U, crossProduct(VH, VH))];
  const U = updateFactor(side.U, other.U, side.Su, smoothness, gainU, lossU);

  const [F, B, Q, PV] = [linearKernel(U, H), linearKernel(Z, A), linearKernel(A), labelledRows(side, V)];
  const gainV = plus(product(X, F), plus(positive(B), product(PV, negative(Q))), supervision);
  const lossV = plus(product(V, crossProduct(F, F)), plus(negative(B), product(PV, positive(Q))), supervision);
  return { ...side, U, V: updateFactor(V, other.V, side.Sv, smoothness, gainV, lossV) };
}

const overBoth = ([source, target]: readonly Side[], term: (side: Side) => Dense) => plus(term(source), term(target));

/** A = (sum V^T P V + (alpha / beta) I)^-1 sum V^T P Z */
function classifier(sides: readonly Side[], { ridge, supervision }: Weights): Dense {
  const gram = overBoth(sides, (side) => crossProduct(side.V, labelledRows(side, side.V)));
  const targets = overBoth(sides, ({ V, Z }) => crossProduct(V, Z));
  return solveDefinite(withRidge(gram, ridge / supervision), targets);
}

/** The updates that lower the objective. The paper follows them with `normalized`, which may raise it. */
export function step(model: Model, weights: Weights): Model {
  const source = updateSide(model.sides[0], model.sides[1], model, weights);
  const sides = [source, updateSide(model.sides[1], source, model, weights)];
  const gain = overBoth(sides, ({ X, U, V }) => product(crossProduct(V, X), U));
  const loss = overBoth(sides, ({ U, V }) => product(product(crossProduct(V, V), model.H), crossProduct(U, U)));
  return { sides, H: updated(model.H, gain, loss, 0.5), A: classifier(sides, weights) };
}

export function normalized(model: Model): Model {
  return {
    ...model,
    sides: model.sides.map((side) => ({ ...side, U: asMemberships(side.U), V: asMemberships(side.V) })),
  };
}

export function objective({ sides, H, A }: Model, { ridge, supervision, smoothness }: Weights): number {
  const roughness = (graph: Graph, F: Dense) => dot(F.data, plus(byDegree(graph, F), graphProduct(graph, F), -1).data);
  const gap = (a: Dense, b: Dense) => squaredNorm(plus(asRow(columnMeans(a)), asRow(columnMeans(b)), -1));
  const own = sides.map((side) => {
    const { X, Z, U, V, Su, Sv } = side;
    const error = squaredError(X, V, linearKernel(H, U));
    const mislabelling = squaredNorm(plus(Z, labelledRows(side, product(V, A)), -1));
    return error + supervision * mislabelling + smoothness * (roughness(Su, U) + roughness(Sv, V));
  });
  return total(own) + ridge * squaredNorm(A) + gap(sides[0].U, sides[1].U) + gap(sides[0].V, sides[1].V);
}

/** The target's memberships by a linear SVM that has seen the source alone. */
export async function sourceOnly([source, target]: readonly Domain[], pause: () => Promise<void>): Promise<Dense> {
  const [Xs, Xt] = [centreColumns(source.X), centreColumns(target.X)];
  const cost = await costFor(Xs, { ...source, params: {}, pause });
  return membershipsOfScores(classScores(againstRest(source).map((y) => linearScores(fitMargin(Xs, y, cost), Xt))));
}

/** V starts from the labels where there are some, and elsewhere from the source's classifier; a random V stays at chance. */
export async function startModel(
  domains: readonly Domain[],
  { params, random, pause }: Task<DtlmParams>,
): Promise<Model> {
  const guesses = await sourceOnly(domains, pause);
  const { X, classCount } = domains[0];
  const U = asMemberships(tabulate(X.columns, params.rank, () => random() ** 4 + 1e-3));
  const sides = domains.map((domain) => {
    const { X, classes } = domain;
    const Z = tabulate(X.rows, classCount, (j, c) => Number(classes[j] === c));
    const V = tabulate(X.rows, classCount, (j, c) => LEAST_SHARE + rowOf(classes[j] < 0 ? guesses : Z, j)[c]);
    return { ...domain, Z, U, V: asMemberships(V), Su: cosineGraph(transposed(X)), Sv: cosineGraph(X) };
  });
  const level = total(X.data) / X.data.length;
  return {
    sides,
    H: tabulate(classCount, params.rank, () => 2 * level * random() + 1e-3),
    A: classifier(sides, params),
  };
}

/** Fits U and H to the first V. While they are random, the steps of V only lose what the source's classifier knew. */
async function withPatterns(start: Model, { params, pause }: Task<DtlmParams>): Promise<Model> {
  let model = start;
  for (let round = 0; round < START_ROUNDS; round++) {
    const { sides, H } = normalized(step(model, params));
    model = { ...start, H, sides: start.sides.map((side, e) => ({ ...side, U: sides[e].U })) };
    await pause();
  }
  return model;
}

export const dtlm = labeller<DtlmParams>(async (task) => {
  const domains = domainsOf(task);
  if (!domains) return undefined;
  let model = await withPatterns(await startModel(domains, task), task);
  const progress = await iterate(task, () => {
    model = normalized(step(model, task.params));
    return objective(model, task.params);
  });
  return { ...progress, memberships: softmaxRows(product(model.sides[1].V, model.A), SHARPNESS) };
});
