import * as tf from '@tensorflow/tfjs-core';
import { SingularValueDecomposition, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/math/random.js';
import { nearestDoublyStochastic } from '../../../src/methods/functional/doubly-stochastic.js';
import { describeOnBackends } from '../../support/backends.js';
import {
  firstFactors,
  fitFactors,
  graphParams,
  M,
  masked,
  neighbours,
  Phi,
  perView,
  residual,
  roughness,
  squares,
  stepsOf,
  Y,
} from '../../support/factor-problem.js';
import { frameOfCurves } from '../../support/frames.js';
import { expectNear, matrix, product, sum, transpose, zip } from '../../support/reference.js';

const STEPS = 6;
const PhiT = transpose(Phi);
const identity = (size) => matrix(size, size, (i, j) => Number(i === j));
const plus = (A, B, weight = 1) => zip((a, b) => a + weight * b, A, B);
const scaled = (A, factor) => zip((a) => a * factor, A);
const clipped = (A) => zip((a) => Math.max(0, a), A);
const columnNorms = (A) => transpose(A).map((column) => Math.hypot(...column));
const completed = (W, V) => zip((m, y, fit) => (m ? y : fit), M, Y, product(W, transpose(V)));
/** (Phi^T Phi + penalty)^-1 Phi^T T V */
const solveU = (penalty, T, V) => solve(plus(product(PhiT, Phi), penalty), product(PhiT, T, V)).to2DArray();

function polarFactor(A) {
  const { leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(A);
  return leftSingularVectors.mmul(rightSingularVectors.transpose()).to2DArray();
}

/** The thesis's two projections (eqs. 3.23 and 3.24), with Dykstra's correction, which makes the limit the nearest. */
function dykstra(R) {
  const n = R.length;
  let [S, correction] = [zip((a, b) => (a + b) / 2, R, transpose(R)), scaled(R, 0)];
  for (let sweep = 0; sweep < 300; sweep++) {
    const [rows, total] = [S.map(sum), sum(S)];
    const summing = zip((s, c, i, j) => s + (n + total) / n ** 2 - (rows[i] + rows[j]) / n + c, S, correction);
    S = zip((s, i, j) => (i === j ? 0 : Math.max(0, s)), summing);
    correction = plus(summing, S, -1);
  }
  return S;
}

function fnmf({ smoothing }) {
  const D = perView(matrix(4, 6, (i, j) => [1, -2, 1][j - i] ?? 0));
  const penalty = scaled(product(transpose(D), D), smoothing);
  const mean = product(
    Phi,
    solveU(
      penalty,
      Y.map((row, i) => [sum(row) / sum(M[i])]),
      [[1]],
    ),
  );
  const means = masked(zip((_, i) => mean[i][0], Y));
  const kept = Math.min(1, Math.sqrt(squares(masked(plus(Y, means, -1))) / squares(means)));
  const centred = masked(plus(Y, means, kept - 1));
  let { V } = firstFactors();
  const norms = columnNorms(V);
  V = zip((v, _, c) => v / norms[c], V);
  let U = solveU(penalty, centred, V);
  let W = product(Phi, U);
  for (let step = 0; step < STEPS; step++) {
    const X = zip((m, y, fit) => (m ? y : fit), M, centred, product(W, transpose(V)));
    U = solveU(penalty, X, V);
    W = product(Phi, U);
    const A = product(transpose(X), W);
    const S = product(transpose(V), A);
    const side = (sign) => plus(clipped(scaled(A, sign)), product(V, clipped(scaled(S, -sign))));
    V = zip((v, up, down) => v * Math.sqrt(up / down), V, side(1), side(-1));
  }
  const misfit = masked(plus(centred, product(W, transpose(V)), -1));
  return { W, V, objective: squares(misfit) + smoothing * squares(product(D, U)) };
}

function frmnmf({ lambda: l }) {
  let { W, V } = firstFactors();
  let U = zip((u, i) => u / sum(PhiT[i]), product(PhiT, W));
  W = product(Phi, U);
  const fitted = () => masked(product(W, transpose(V)));
  const root = Math.sqrt(Y.length);
  for (let step = 0; step < STEPS; step++) {
    const norms = columnNorms(residual(W, V));
    const G = zip((one, j) => one / (root * norms[j]), identity(V.length));
    U = zip((u, up, down) => (u * up) / down, U, product(PhiT, Y, G, V), product(PhiT, fitted(), G, V));
    W = product(Phi, U);
    V = zip(
      (v, up, near, down, j) => (v * (up + l * near)) / (down + l * sum(neighbours[j]) * v),
      V,
      product(G, transpose(Y), W),
      product(neighbours, V),
      product(G, transpose(fitted()), W),
    );
  }
  return { W, V, objective: sum(columnNorms(residual(W, V))) / root + (l / 2) * roughness(neighbours, V) };
}

/** On the scaled data, and with the multipliers as the thesis holds them. */
function bsmffc({ lambda: l, alpha: a, beta: b, size, penalty }) {
  const unit = size / Math.sqrt(squares(Y));
  const X = scaled(Y, unit);
  const start = firstFactors();
  let V = polarFactor(zip((v, _, c) => v / columnNorms(start.V)[c], start.V));
  let W = scaled(product(completed(start.W, start.V), V), unit);
  let [Z, S, Lam, Gam, U] = [clipped(V), dykstra(neighbours), scaled(V, 0), scaled(Y, 0)];
  const misfit = () => plus(X, product(W, transpose(V)), -1);
  for (let step = 0, mu = penalty; step < STEPS; step++, mu *= 1.2) {
    const L = plus(identity(S.length), S, -1);
    const E = zip((m, e) => (m ? (e * mu) / (1 + mu) : e), M, plus(misfit(), Gam, 1 / mu));
    const T = plus(plus(X, E, -1), Gam, 1 / mu);
    U = solveU(scaled(identity(PhiT.length), b / mu), T, V);
    W = product(Phi, U);
    V = polarFactor(plus(plus(plus(Z, Lam, 1 / mu), product(transpose(T), W)), product(L, Z), -l / mu));
    Z = clipped(plus(plus(V, Lam, -1 / mu), product(L, V), -l / mu));
    S = dykstra(plus(neighbours, product(V, transpose(Z)), l / (2 * a)));
    [Lam, Gam] = [plus(Lam, plus(Z, V, -1), mu), plus(Gam, plus(misfit(), E, -1), mu)];
  }
  const graphTerms = l * roughness(S, V) + a * squares(plus(S, neighbours, -1));
  return { W: scaled(W, 1 / unit), V, objective: squares(masked(misfit())) / 2 + graphTerms + (b / 2) * squares(U) };
}

describeOnBackends("the thesis's factorizations", () => {
  it.each([
    ['fnmf', fnmf, { basis: graphParams.basis, smoothing: 0.5 }, 1e-4],
    ['frmnmf', frmnmf, { ...graphParams, lambda: 0.2 }, 1e-4],
    // Its graph's rows sum to 1 only within 0.001.
    ['bsmffc', bsmffc, { ...graphParams, lambda: 2, alpha: 0.5, beta: 0.3, size: 5, penalty: 2 }, 1e-3],
  ])('%s takes the same steps as its rule does in float64', async (id, textbook, params, tolerance) => {
    const [fit, { W, V, objective }] = [await stepsOf(id, STEPS, params), textbook(params)];
    expectNear(fit.W, W, tolerance);
    expectNear(fit.V, V, tolerance);
    expectNear(fit.objectives.at(-1), objective, tolerance);
  });

  it('ends bsmffc with orthonormal loadings that are non-negative within its tolerance', async () => {
    const { V, converged } = await fitFactors('bsmffc', { ...graphParams, size: 10 });
    expect(converged).toBe(true);
    expectNear(product(transpose(V), V), identity(3));
    expect(Math.min(...V.flat())).toBeGreaterThan(-0.01);
  });

  it('brings the loadings of fnmf near to orthonormal', async () => {
    const { V } = await fitFactors('fnmf', { basis: graphParams.basis });
    expectNear(product(transpose(V), V), identity(3), 0.15);
  });

  it.each([
    ['a full matrix', 9, (random) => random()],
    ['a star, whose edges alone cannot sum to 1', 7, (_, i, j) => Number(i * j === 0)],
    ['two stations', 2, () => 5],
  ])('finds the nearest doubly stochastic graph to %s', (_, n, entry) => {
    const random = seededRandom('graph');
    const half = matrix(n, n, (i, j) => entry(random, i, j));
    const R = plus(half, transpose(half));
    const S = tf.tidy(() => nearestDoublyStochastic(tf.tensor2d(R), tf.zeros([n, 1])).graph.arraySync());
    expect(S).toEqual(transpose(S));
    expect(S.every((row, i) => row[i] === 0 && Math.min(...row) >= 0)).toBe(true);
    expectNear(S.map(sum), new Array(n).fill(1), 1e-3);
    expectNear(S, dykstra(R), 5e-3);
  });
});

it('keeps the curves of frmnmf from a broken station that bends those of nmf', async () => {
  const random = seededRandom('broken');
  const healthy = matrix(18, 30, (j, i) => 2 + Math.sin(i / 4 + 2 * (j % 3)) * (1 + (j % 3)) * 0.3 + 0.05 * random());
  const frame = frameOfCurves({ x: [...healthy, healthy[0].map((_, i) => (i % 10 < 5 ? 0 : 8))] });
  const errorOf = async (id, params) => {
    // The other starts hand the broken station a factor of its own, which neither method takes back.
    const { estimate } = await fitFactors(id, { ...params, start: 'random' }, frame);
    return squares(healthy.map((curve, j) => [...estimate(0, j)].map((value, i) => value - curve[i])));
  };
  expect(await errorOf('frmnmf', { lambda: 0 })).toBeLessThan((await errorOf('nmf')) / 2);
});
