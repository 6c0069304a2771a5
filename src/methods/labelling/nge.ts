import { dot, FLOOR, mapEntries, plus, rowProducts, scaled, scaleRows, softmaxRows } from '../../math/algebra.js';
import { type Dense, dense, squaredDistance, tabulate, takeRows } from '../../math/dense.js';
import { type Edge, type Graph, undirectedGraph } from '../../math/graph.js';
import { linearKernel } from '../../math/kernels.js';
import { squaredError } from '../../math/least-squares.js';
import { crossProduct, leadingColumns, product } from '../../math/linear.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { iterate, type Known, labelledIn, labeller } from './labeller.js';
import type { NgeParams } from './params.js';
import { nonNegative, type Parts, plainCodes, startParts, updated, withUnitParts } from './parts.js';

/*
 * Non-negative graph embedding (Yang et al. 2008), with stations as rows:
 *
 *     min  sum_k |w_k|^2 h_k^T L_k h_k + lambda |X - H W|^2,   W, H >= 0
 *
 * For the first d parts, L_k is the Laplacian of a graph within the classes. For the others it is that of the close
 * pairs between classes, which drives what separates the classes into the first d.
 */

const SAME_CLASS_NEIGHBOURS = 3;
const PAIRS_BETWEEN_CLASSES = 20;
/** A class's share falls with this power of the squared distance to its nearest station. */
const SHARPNESS = 2;
const MAX_SWEEPS = 20;
const SETTLED = 1e-5;

export interface Embedding {
  readonly X: Dense;
  readonly intrinsic: Graph;
  readonly penalty: Graph;
  readonly d: number;
  readonly lambda: number;
}

const graphOf = ({ intrinsic, penalty, d }: Embedding, k: number) => (k < d ? intrinsic : penalty);

export function classGraphs(X: Dense, known: Known): Pick<Embedding, 'intrinsic' | 'penalty'> {
  const labelled = labelledIn(known);
  const [within, between]: Edge[][] = [[], []];
  for (let own = 0; own < known.classCount; own++) {
    const members = labelled.filter((j) => known.classes[j] === own);
    const { indices, count } = nearestNeighbours(takeRows(X, members), SAME_CLASS_NEIGHBOURS);
    for (const [at, other] of indices.entries()) within.push([members[Math.floor(at / count)], members[other], 1]);

    const others = labelled.filter((j) => known.classes[j] !== own);
    const shortest = (pairs: Edge[]) => pairs.sort((a, b) => a[2] - b[2]).slice(0, PAIRS_BETWEEN_CLASSES);
    const pairs = members.flatMap((i) => shortest(others.map((j) => [i, j, squaredDistance(X, i, X, j)])));
    for (const [i, j] of shortest(pairs)) between.push([i, j, 1]);
  }
  return { intrinsic: undirectedGraph(X.rows, within), penalty: undirectedGraph(X.rows, between) };
}

/** h_k^T L h_k */
function roughness({ size, starts, targets, weights }: Graph, { columns, data }: Dense, k: number): number {
  let sum = 0;
  for (let i = 0; i < size; i++) {
    for (let e = starts[i]; e < starts[i + 1]; e++) {
      sum += weights[e] * (data[i * columns + k] - data[targets[e] * columns + k]) ** 2;
    }
  }
  return sum / 2;
}

const roughnesses = (problem: Embedding, H: Dense) =>
  Array.from({ length: H.columns }, (_, k) => roughness(graphOf(problem, k), H, k));

export function objective(problem: Embedding, { W, H }: Parts): number {
  return dot(rowProducts(W, W), roughnesses(problem, H)) + problem.lambda * squaredError(problem.X, H, W);
}

/** W <- W * (lambda H^T X) / (lambda H^T H W + E W), with E = diag(h_k^T L_k h_k). */
export function updateParts(problem: Embedding, { W, H }: Parts): Parts {
  const EW = scaleRows(W, roughnesses(problem, H));
  const denominator = plus(product(crossProduct(H, H), W), EW, 1 / problem.lambda);
  return { W: updated(W, crossProduct(H, problem.X), denominator), H };
}

/**
 * Solves (diag(K_k) + L_k) h_k = lambda X w_k, with K = lambda (H W W^T) / H. The system is an M-matrix, so every
 * Gauss-Seidel sweep keeps h_k non-negative and lowers the bound on the objective.
 */
export function updateCodes(problem: Embedding, { W, H }: Parts): Parts {
  const { rows: n, columns: r } = H;
  const targets = scaled(linearKernel(problem.X, W), problem.lambda).data;
  const fitted = scaled(product(H, linearKernel(W)), problem.lambda).data;
  const K = fitted.map((entry, at) => Math.max(FLOOR, entry) / Math.max(FLOOR, H.data[at]));
  const next = dense(n, r, H.data);
  for (let k = 0; k < r; k++) {
    const { starts, targets: peers, weights } = graphOf(problem, k);
    for (let sweep = 0, moved = Infinity; sweep < MAX_SWEEPS && moved > SETTLED; sweep++) {
      moved = 0;
      for (let i = 0, at = k; i < n; i++, at += r) {
        if (sweep > 0 && starts[i + 1] === starts[i]) continue; // Without edges, one sweep is exact.
        let pull = targets[at];
        let stiffness = K[at];
        for (let e = starts[i]; e < starts[i + 1]; e++) {
          pull += weights[e] * next.data[peers[e] * r + k];
          stiffness += weights[e];
        }
        moved = Math.max(moved, Math.abs(pull / stiffness - next.data[at]));
        next.data[at] = pull / stiffness;
      }
    }
  }
  return { W, H: next };
}

/** The most discriminating parts first: by ascending h_k^T (L - L^p) h_k. */
export function ordered({ intrinsic, penalty }: Embedding, { W, H }: Parts): Parts {
  const merits = Array.from({ length: W.rows }, (_, k) => roughness(intrinsic, H, k) - roughness(penalty, H, k));
  const order = [...merits.keys()].sort((a, b) => merits[a] - merits[b]);
  return { W: takeRows(W, order), H: tabulate(H.rows, H.columns, (j, k) => H.data[j * H.columns + order[k]]) };
}

export const step = (problem: Embedding, parts: Parts) =>
  ordered(problem, updateCodes(problem, withUnitParts(updateParts(problem, parts))));

/** Stations x classes: the nearest labelled station decides, more surely the farther the other classes' are. */
function nearestClass(codes: Dense, known: Known): Dense {
  const squares = tabulate(codes.rows, known.classCount, () => Infinity);
  for (const other of labelledIn(known)) {
    for (let j = 0, at = known.classes[other]; j < codes.rows; j++, at += known.classCount) {
      squares.data[at] = Math.min(squares.data[at], squaredDistance(codes, j, codes, other));
    }
  }
  const nearness = mapEntries(squares, (square) => -Math.log(square + FLOOR));
  return softmaxRows(nearness, SHARPNESS);
}

export const nge = labeller<NgeParams>(async (task) => {
  const { params, classCount } = task;
  const X = nonNegative(task.X);
  const problem = { X, ...classGraphs(X, task), d: classCount, lambda: params.fidelity };
  let parts = startParts(X, params.rank ?? 2 * classCount + 4, task.random);
  const progress = await iterate(task, () => {
    parts = step(problem, parts);
    return objective(problem, parts);
  });
  const codes = leadingColumns(plainCodes(X, parts.W), params.kept ?? Infinity);
  return { ...progress, memberships: nearestClass(codes, task) };
});
