// A small masked frame, also as nested arrays, for holding a factorization to its rules in float64.
import { denseGraph } from '../../src/math/graph.js';
import { seededRandom } from '../../src/math/random.js';
import { basisOfSize } from '../../src/math/splines.js';
import { checkParams } from '../../src/methods/params.js';
import { findMethod } from '../../src/methods/registry.js';
import { coldStart } from '../../src/methods/shared/factor-starts.js';
import { peerGraph } from '../../src/methods/shared/smoothness.js';
import { stackedCurves, stackViews } from '../../src/methods/shared/stack.js';
import { frameOfCurves } from './frames.js';
import { matrix, nested, product, sum, transpose, zip } from './reference.js';

const [STATIONS, BINS, SPLINES, RANK] = [10, 14, 6, 3];
const random = seededRandom('factor problem');
const grid = Array.from({ length: BINS }, (_, bin) => bin ** 1.2);
const curves = () =>
  matrix(STATIONS, BINS, (j, i) => (random() < 0.2 ? NaN : Math.sin(i / 3 + 2 * (j % RANK)) + random()));
const frame = frameOfCurves({ x: curves(), y: curves() }, grid);
const stack = stackViews(frame);
const cells = (data) => nested({ rows: stack.bins, columns: STATIONS, data });
const start = coldStart(stackedCurves(stack), RANK, 'random', seededRandom(0));

/** The same operator for both views. */
export const perView = (A) =>
  matrix(2 * A.length, 2 * A[0].length, (i, j) =>
    i < A.length === j < A[0].length ? A[i % A.length][j % A[0].length] : 0,
  );

export const graphParams = { basis: SPLINES, neighbours: 3 };
export const [Y, M] = [stack.Y, stack.M].map(cells);
export const Phi = perView(nested(basisOfSize(grid, SPLINES).Phi));
export const neighbours = nested(denseGraph(peerGraph(frame, graphParams)));
export const firstFactors = () => ({ W: nested(start.W), V: nested(start.V) });

export const masked = (A) => zip((m, a) => m * a, M, A);
export const residual = (W, V) => masked(zip((y, fit) => y - fit, Y, product(W, transpose(V))));
export const squares = (A) => sum(zip((a) => a * a, A));
/** tr(V^T L V), as a sum over the edges of `A`. */
export const roughness = (A, V) => sum(zip((a, i, j) => a * sum(V[i].map((v, c) => (v - V[j][c]) ** 2)), A)) / 2;

/** One cold fit of `onFrame`, with its factors as nested arrays. */
export async function fitFactors(id, given, onFrame = frame) {
  const entry = findMethod(id);
  const context = { clusters: RANK, params: checkParams(entry, given), random: seededRandom(0), pause: async () => {} };
  const { state, ...fit } = await (await entry.load())(onFrame, context);
  return { ...fit, W: nested(state.factors.W), V: nested(state.factors.V) };
}

/** The fit after exactly `iterations` steps from `firstFactors`. */
export const stepsOf = (id, iterations, params) =>
  fitFactors(id, { ...params, iterations, start: 'random', tolerance: 0 });
