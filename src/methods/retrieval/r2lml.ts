import { centreColumns, type Dense, dense, rowOf, rowRange, tabulate, takeRows } from '../../math/dense.js';
import { nearestRow } from '../../math/kmeans.js';
import { crossProduct, eigen, leadingColumns, product } from '../../math/linear.js';
import { squaredDistances } from '../../math/neighbours.js';
import { gaussian } from '../../math/random.js';
import { ontoSimplex } from '../../math/simplex.js';
import { linearScores } from '../../math/svm.js';
import { drawExamples, overlapsOf } from './examples.js';
import { pairGradient } from './pairs.js';
import type { R2lmlParams } from './params.js';
import type { Examples, Metric, Reranker, Training } from './retrieval.js';
import { mapSingularValues } from './rotation.js';

/*
 * Reduced-rank local metrics (Huang 2016, chapter 3). With D_kmn = |(x_m - x_n) L_k|^2, s_mn = 1 for items that share a
 * tag, and each item's weights g on the simplex:
 *
 *     sum_k sum_mn (s_mn g_mk g_nk D_kmn + C (1 - s_mn) max(0, 1 - D_kmn)) + lambda sum_k |L_k|_*
 *
 * e-r2lml alternates between the maps L and the weights g. t-r2lml takes in the queries too, with their s as unknowns.
 */

/** A step costs the square of the items, times the axes. */
const [MOST_TAGGED, MOST_QUERIES, MOST_AXES] = [300, 200, 30];
const MOST_WEIGHT_ROUNDS = 3000;
const WEIGHT_TOLERANCE = 1e-3;

export interface Model {
  /** Items x axes: the tagged ones, then any queries. */
  readonly X: Dense;
  readonly maps: readonly Dense[];
  /** Items x maps. */
  readonly g: Dense;
  /** Items x items, of 0 and 1. */
  readonly s: Dense;
}

const squaresUnder = (X: Dense, L: Dense) => squaredDistances(product(X, L));
const columnOf = ({ rows, columns, data }: Dense, k: number) => tabulate(rows, 1, (n) => data[n * columns + k]).data;

/** The pair terms of map k, were it `L`, and their subgradient in it. */
export function pairLoss({ X, g, s }: Model, k: number, L: Dense, push: number) {
  const [Z, own] = [product(X, L), columnOf(g, k)];
  const squares = squaredDistances(Z).data;
  const weights = dense(X.rows, X.rows);
  let loss = 0;
  for (let m = 0, at = 0; m < X.rows; m++) {
    for (let n = 0; n < X.rows; n++, at++) {
      if (s.data[at]) weights.data[at] = own[m] * own[n];
      else if (squares[at] < 1) weights.data[at] = -push;
      loss += weights.data[at] * (s.data[at] ? squares[at] : squares[at] - 1);
    }
  }
  return { loss, gradient: () => crossProduct(X, pairGradient(weights, Z)) };
}

/** Proximal subgradient steps on map k. One that would raise the cost is not taken, and the next is shorter. */
export async function nextMap(model: Model, k: number, { params, pause }: Omit<Training<R2lmlParams>, 'random'>) {
  const shrunk = (moved: Dense, threshold: number) => {
    const { matrix: L, values } = mapSingularValues(moved, (value) => Math.max(0, value - threshold));
    const { loss, gradient } = pairLoss(model, k, L, params.push);
    return { L, gradient, cost: values.reduce((sum, value) => sum + params.shrinkage * value, loss) };
  };
  let best = shrunk(model.maps[k], 0);
  let slopes = best.gradient().data;
  let step = 1 / model.X.rows ** 2;
  for (let tries = 0; tries < params.steps; tries++) {
    const moved = { ...best.L, data: best.L.data.map((value, at) => value - step * slopes[at]) };
    const tried = shrunk(moved, step * params.shrinkage);
    const isBetter = tried.cost < best.cost;
    if (isBetter) [best, slopes] = [tried, tried.gradient().data];
    step *= isBetter ? 1.5 : 0.25;
    await pause();
  }
  return best.L;
}

const apply = (matrix: Dense, vector: Float64Array) => linearScores({ weights: vector, bias: 0 }, matrix);

/** The largest eigenvalue of a non-negative matrix, from above (Collatz and Wielandt), as majorization needs. */
function spectralBound(S: Dense): number {
  let [vector, bound]: [Float64Array, number] = [new Float64Array(S.rows).fill(1), Infinity];
  for (let pass = 0; pass < 20 && bound > 0; pass++) {
    const image = apply(S, vector);
    bound = image.reduce((most, value, n) => Math.max(most, value / vector[n]), 0);
    vector = image.map((value, n) => (vector[n] + value / bound) / 2);
  }
  return bound;
}

/** Majorization-minimization of `sum_k g_k^T (s * D_k) g_k`. */
export async function nextWeights({ X, maps, g: start, s }: Model, pause: () => Promise<void>): Promise<Dense> {
  const S = maps.map((L) => ({ ...s, data: squaresUnder(X, L).data.map((square, at) => square * s.data[at]) }));
  const rho = Math.max(...S.map(spectralBound));
  let g = start;
  for (let round = 0; round < MOST_WEIGHT_ROUNDS && rho > 0; round++) {
    const before = g.data;
    const slopes = S.map((matrix, k) => apply(matrix, columnOf(g, k)));
    g = ontoSimplex(tabulate(g.rows, S.length, (n, k) => before[n * S.length + k] - slopes[k][n] / rho));
    if (g.data.every((weight, at) => Math.abs(weight - before[at]) < WEIGHT_TOLERANCE)) break;
    await pause();
  }
  return g;
}

/** Links each item from `firstQuery` on to those for which that lowers the cost, or else to the one that costs least. */
export function nextLinks({ X, maps, g, s }: Model, firstQuery: number, push: number): Dense {
  const size = X.rows;
  const psi = tabulate(size, size, (m, n) => (m === n ? Infinity : 0));
  for (const [k, L] of maps.entries()) {
    const own = columnOf(g, k);
    squaresUnder(X, L).data.forEach((square, at) => {
      psi.data[at] += own[Math.floor(at / size)] * own[at % size] * square - push * Math.max(0, 1 - square);
    });
  }
  const least = Array.from({ length: size }, (_, m) => rowOf(psi, m).indexOf(Math.min(...rowOf(psi, m))));
  const links = (m: number, n: number) => m >= firstQuery && (psi.data[m * size + n] < 0 || least[m] === n);
  return tabulate(size, size, (m, n) =>
    Math.max(m, n) < firstQuery ? s.data[m * size + n] : Number(m === n || links(m, n) || links(n, m)),
  );
}

function startModel(X: Dense, tags: Examples['tags'], { params, random }: Training<R2lmlParams>): Model {
  const overlaps = overlapsOf(tags);
  // Zero is a stationary point, so the maps start near the plain distance.
  const startMap = () => tabulate(X.columns, X.columns, (i, j) => Number(i === j) + 0.01 * gaussian(random));
  return {
    X,
    maps: Array.from({ length: params.metrics }, startMap),
    g: ontoSimplex(tabulate(X.rows, params.metrics, random)),
    s: { ...overlaps, data: overlaps.data.map(Math.ceil) },
  };
}

/**
 * The queries, which follow the model's items in `X`, join it under the metrics that the tags have taught. The paper
 * links them at random, which tells the first round to draw all classes together, and later links only confirm that.
 */
function withQueries({ X: known, maps, g, s }: Model, X: Dense, push: number): Model {
  const nearest = Array.from({ length: X.rows }, (_, m) => (m < known.rows ? m : nearestRow(X, m, known)));
  const links = tabulate(X.rows, X.rows, (m, n) => (Math.max(m, n) < known.rows ? rowOf(s, m)[n] : 0));
  const model = { X, maps, g: takeRows(g, nearest), s: links };
  return { ...model, s: nextLinks(model, known.rows, push) };
}

/** The rows of `X` beyond those that `tags` covers are queries. */
export async function fitMetrics(X: Dense, tags: Examples['tags'], training: Training<R2lmlParams>): Promise<Model> {
  const { params, pause } = training;
  const hasQueries = X.rows > tags.length;
  let model = hasQueries
    ? withQueries(await fitMetrics(rowRange(X, 0, tags.length), tags, training), X, params.push)
    : startModel(X, tags, training);
  for (let epoch = 0; epoch < params.epochs; epoch++) {
    const maps: Dense[] = [];
    for (const k of model.maps.keys()) maps.push(await nextMap(model, k, training));
    model = { ...model, maps, g: await nextWeights({ ...model, maps }, pause) };
    if (hasQueries) model = { ...model, s: nextLinks(model, tags.length, params.push) };
  }
  return model;
}

/**
 * A point borrows the weights of the nearest item of the model, which may be itself. The paper's distance, `pair`, is
 * zero between any two points whose weights have no map in common.
 */
export function metricOf({ X, maps, g }: Model, query: Dense, weights: R2lmlParams['weights']): Metric {
  const weightsAt = (points: Dense, row: number) => rowOf(g, nearestRow(points, row, X));
  const own = weightsAt(query, 0);
  return (points) => {
    const squares = maps.map((L) => squaredDistances(product(query, L), product(points, L)).data);
    return new Float64Array(points.rows).map((_, row) => {
      const theirs = weights === 'pair' ? weightsAt(points, row) : undefined;
      return own.reduce((sum, weight, k) => sum + weight * (theirs?.[k] ?? 1) * squares[k][row], 0);
    });
  };
}

function reranker(learnsFromQueries: boolean): Reranker<R2lmlParams> {
  return async (examples, queries, training) => {
    const centred = centreColumns(examples.items);
    const axes = leadingColumns(eigen(crossProduct(centred, centred)).vectors, MOST_AXES);
    const { items, tags } = drawExamples(examples, MOST_TAGGED, 0, training.random);
    const [known, asked] = [product(items, axes), product(queries, axes)];
    const perModel = learnsFromQueries ? MOST_QUERIES : queries.rows;
    const models: Model[] = [];
    for (let first = 0; first < queries.rows; first += perModel) {
      const joining = learnsFromQueries
        ? asked.data.subarray(first * axes.columns, (first + perModel) * axes.columns)
        : [];
      const X = dense(known.rows + joining.length / axes.columns, axes.columns, [...known.data, ...joining]);
      models.push(await fitMetrics(X, tags, training));
    }
    return Array.from({ length: queries.rows }, (_, query): Metric => {
      const metric = metricOf(models[Math.floor(query / perModel)], takeRows(asked, [query]), training.params.weights);
      return (candidates) => metric(product(candidates, axes));
    });
  };
}

export const eR2lml = reranker(false);
export const tR2lml = reranker(true);
