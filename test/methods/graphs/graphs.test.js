import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { argmaxRows, dense, tabulate } from '../../../src/math/dense.js';
import { denseGraph, edgesOf, neighbourGraph } from '../../../src/math/graph.js';
import { gaussianKernel } from '../../../src/math/kernels.js';
import { eigen } from '../../../src/math/linear.js';
import { nearestNeighbours, squaredDistances } from '../../../src/math/neighbours.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { ontoSimplex } from '../../../src/math/simplex.js';
import { update as dcdStep } from '../../../src/methods/graphs/dcd.js';
import { projection, reassign } from '../../../src/methods/graphs/dgef.js';
import { pairCosts } from '../../../src/methods/graphs/dgef-distances.js';
import { manifoldPenalty, mmNmfRules } from '../../../src/methods/graphs/mm-nmf.js';
import { iterate, startFactors } from '../../../src/methods/graphs/slsnmf.js';
import { coClusterChances } from '../../../src/methods/graphs/sof.js';
import { sparseCodes } from '../../../src/methods/graphs/sparse-codes.js';
import { taperedKernel } from '../../../src/methods/graphs/taper.js';
import { clustererOf, frameOfCurves } from '../../support/frames.js';
import { peakedDays } from '../../support/labelled.js';
import { expectNear, matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  contextOf,
  expectNeverRises,
  fitWith,
  least,
  nextV,
  nextW,
  randomMatrix,
} from '../factorizations/harness.js';

const denseOf = (rows) => dense(rows.length, rows[0].length, rows.flat());
const identity = (n) => matrix(n, n, (i, j) => Number(i === j));
const diagonal = (A) => A.map((row, i) => row[i]);
const random = seededRandom('graphs');
const N = 24;
const points = tabulate(N, 4, (j, c) => (c === j % 3 ? 1 : 0) + 0.3 * gaussian(random));
const graph = neighbourGraph(nearestNeighbours(points, 4));
const shares = randomMatrix(N, 3, 1).map((row) => row.map((value) => value / sum(row)));
const days = peakedDays(3, [6, 12, 18]);

beforeAll(() => useBackend('wasm'));

describe('dcd', () => {
  const A = nested(denseGraph(graph));
  const fitted = (V) =>
    product(
      V.map((row) => row.map((v, c) => v / sum(transpose(V)[c]))),
      transpose(V),
    );

  it.each([1, 2])('lowers the Lagrangian of each step, with a prior of %d', (alpha) => {
    const J = (V) => -sum(zip((a, b) => a * Math.log(b), A, fitted(V))) - (alpha - 1) * sum(V.flat().map(Math.log));
    let V = shares;
    for (let step = 0; step < 5; step++) {
      const s = transpose(V).map(sum);
      const ZV = product(
        zip((a, b) => a / b, A, fitted(V)),
        V,
      );
      const VZV = diagonal(product(transpose(V), ZV));
      const minus = zip((zv, v, _, c) => (2 * zv) / s[c] + alpha / v, ZV, V);
      const plus = zip((v, _, c) => VZV[c] / s[c] ** 2 + 1 / v, V);
      const [a, b] = [zip((v, p) => v / p, V, plus), zip((v, m, p) => (v * m) / p, V, minus, plus)].map((X) =>
        X.map(sum),
      );
      const lagrangian = (X) => J(X) + sum(X.map((row, i) => ((b[i] - 1) / a[i]) * (sum(row) - 1)));
      const next = nested(dcdStep(graph, denseOf(V), alpha).next);
      expect(lagrangian(next)).toBeLessThan(lagrangian(V));
      V = next;
    }
  });

  it('stays positive, reports the divergence, and ends doubly stochastic', () => {
    let V = denseOf(shares);
    for (let step = 0; step < 1500; step++) V = dcdStep(graph, V, 1).next;
    const B = fitted(nested(V));
    expect(least(nested(V))).toBeGreaterThan(0);
    expectNear(
      [B.map(sum), transpose(B).map(sum)],
      matrix(2, N, () => 1),
    );
    expectNear(dcdStep(graph, V, 1).divergence, sum(zip((a, b) => (a ? a * Math.log(a / b) : 0) - a + b, A, B)));
  });
});

describe('sof', () => {
  const { params } = contextOf('sof');

  it('has symmetric chances with a unit diagonal, whatever the scale', () => {
    const P = nested(coClusterChances(points, params));
    expectNear(P, transpose(P), 1e-12);
    expect(diagonal(P)).toEqual(new Array(N).fill(1));
    expect([least(P) > 0, Math.max(...P.flat())]).toEqual([true, 1]);
    expectNear(nested(coClusterChances({ ...points, data: points.data.map((x) => 1000 * x) }, params)), P);
  });

  it('projects onto the simplex', () => {
    const rows = [
      [0.2, 0.3, 0.5],
      [2, 0, 0],
      [0.7, 0.5, -1],
    ];
    expectNear(nested(ontoSimplex(denseOf(rows))), [rows[0], [1, 0, 0], [0.6, 0.4, 0]], 1e-12);
  });

  it('gives the highest entropy to a station between two types', async () => {
    const blend = days.curves[0].map((value, hour) => (value + days.curves[1][hour]) / 2);
    const entropy = [...(await fitWith('sof', { x: [...days.curves, blend] })).details.entropy];
    expect(entropy.at(-1)).toBe(Math.max(...entropy));
    expect([Math.min(...entropy) >= 0, entropy.at(-1) <= Math.log(3)]).toEqual([true, true]);
  });
});

describe('slsnmf', () => {
  it('reports the objective of its card, which never rises, and keeps S and V non-negative', () => {
    const { params } = contextOf('slsnmf', { alpha: 1 });
    const kernel = gaussianKernel(points, points, 1);
    tf.tidy(() => {
      let factors = startFactors(kernel, denseOf(shares), params);
      const objectives = Array.from({ length: 20 }, () => {
        const { tensors, objective } = iterate(factors, params);
        factors = tensors;
        return objective.arraySync();
      });
      const [K, S, V] = [nested(kernel), factors.S.arraySync(), factors.V.arraySync()];
      const misfit = sum(zip((s, t, v) => ((s + t) / 2 - v) ** 2, S, transpose(S), product(V, transpose(V))));
      const expression = sum(diagonal(zip((k, a, b) => k - 2 * a + b, K, product(K, S), product(transpose(S), K, S))));
      expectNear(objectives.at(-1), misfit + expression + sum(zip((s) => s * s + params.beta * s, S)));
      expectNeverRises(objectives);
      expect(least(S, V)).toBeGreaterThan(0);
    });
  });
});

describe('mm-nmf', () => {
  it('codes a point by others of its own subspace alone', () => {
    const planes = tabulate(N, 6, (j, c) => (c >> 1 === j % 3 ? gaussian(random) : 0));
    const { codes, unexplained } = sparseCodes(planes, N - 1, 0.01);
    const edges = [...edgesOf(codes)];
    expect(edges.length).toBeGreaterThanOrEqual(N);
    expect(edges.filter(([i, j]) => i === j || i % 3 !== j % 3)).toEqual([]);
    expect(Math.max(...unexplained)).toBeLessThan(0.1);
  });

  it('penalizes by (I - S)^T (I - S)', () => {
    const { codes } = sparseCodes(points, 5, 0.01);
    const rest = zip((one, s) => one - s, identity(N), nested(denseGraph(codes)));
    expectNear(nested(manifoldPenalty(codes)), product(transpose(rest), rest), 1e-12);
  });

  it('is masked NMF without its penalties, and descends with them', () => {
    const plain = bench('mm-nmf', mmNmfRules, { lambda: 0, eta: 0, zeta: 1e-9 });
    const { Y, M, W, V } = plain;
    const after = plain.run({ W, V });
    expectNear(after.W, nextW(Y, M, W, V));
    expectNear(after.V, nextV(Y, M, after.W, V, 0.5));
    expectNeverRises(bench('mm-nmf', mmNmfRules, { lambda: 0.4, eta: 10 }).run({ W, V }, 30).objectives);
  });

  it('is mm-nmf2 at lambda = 0', async () => {
    const objectivesOf = async (id, params) => (await fitWith(id, days.frame, { iterations: 5, ...params })).objectives;
    expect(await objectivesOf('mm-nmf2')).toEqual(await objectivesOf('mm-nmf', { lambda: 0 }));
    expect(await objectivesOf('mm-nmf2')).not.toEqual(await objectivesOf('mm-nmf'));
  });
});

describe('dgef', () => {
  it.each(['euc', 'ker', 'knn', 'btw'])('lowers tr(F^T Q F) for %s costs, and empties no cluster', (distance) => {
    const Q = pairCosts(points, graph, distance);
    const F = Int32Array.from({ length: N }, (_, j) => Math.floor(j / 8));
    const cost = () => sum(zip((q, i, j) => (F[i] === F[j] ? q : 0), nested(Q)));
    const before = cost();
    reassign(Q, F, 3);
    expect(cost()).toBeLessThan(before);
    expect(new Set(F).size).toBe(3);
    expect(diagonal(nested(Q))).toEqual(new Array(N).fill(0));
  });

  it('projects onto the orthonormal axes of the largest eigenvalues, wherever the origin is', () => {
    const F = Int32Array.from({ length: N }, (_, j) => j % 2);
    const [X, edges] = [nested(points), [...edgesOf(graph)]];
    const axesOf = (at) =>
      nested(
        projection(
          at,
          graph,
          edges.filter(([i, j]) => F[i] !== F[j]),
          F,
          { lambda: 0.5, dimensions: 2 },
        ),
      );
    const scatter = matrix(4, 4, (a, b) =>
      sum(edges.map(([i, j]) => (F[i] === F[j] ? -0.5 : 1) * (X[i][a] - X[j][a]) * (X[i][b] - X[j][b]))),
    );
    const W = axesOf(points);
    expectNear(product(W, transpose(W)), identity(2));
    expectNear(sum(diagonal(product(W, scatter, transpose(W)))), sum(eigen(denseOf(scatter)).values.slice(0, 2)));
    const moved = axesOf({ ...points, data: points.data.map((x) => x + 7) });
    expectNear(product(transpose(moved), moved), product(transpose(W), W));
  });
});

describe('tapered kernels', () => {
  const stations = Array.from({ length: N }, (_, j) => `s${j}`);
  const kernelOf = (params, rest) =>
    nested(denseGraph(taperedKernel(points, stations, contextOf('taper-kkmeans', params, rest))));

  it.each(['spherical', 'wendland1', 'wendland2', 'wendland'])('%s damps K, and is zero out of reach', (taper) => {
    const [K, plain] = [kernelOf({ taper, reach: 0.3 }), kernelOf({ taper: 'none' })];
    const squares = nested(squaredDistances(points)).flat();
    const distancesWhere = (isZero) => squares.filter((_, at) => (K.flat()[at] === 0) === isZero);
    expectNear(plain, nested(gaussianKernel(points, points, 1)));
    expectNear([K, diagonal(K)], [transpose(K), diagonal(plain)], 1e-12);
    expect(least(zip((k, p) => p - k, K, plain))).toBe(0);
    expect(Math.max(...distancesWhere(false))).toBeLessThan(Math.min(...distancesWhere(true)));
    expect(distancesWhere(true).length / (N * (N - 1))).toBeCloseTo(0.7, 1);
  });

  it('has no negative eigenvalue with the taper that suits the dimensions', () => {
    expect(eigen(denseOf(kernelOf({ taper: 'wendland', reach: 0.9 }))).values.at(-1)).toBeGreaterThan(0);
  });

  it('tapers by kilometres, and asks for coordinates', () => {
    const coordinates = new Map(stations.map((station, j) => [station, { lon: 0, lat: j }]));
    expect(kernelOf({ km: 120 }, { coordinates })[5].map((entry) => entry > 0)).toEqual(
      stations.map((_, j) => Math.abs(j - 5) < 2),
    );
    expect(() => kernelOf({ by: 'sites' })).toThrow('--stations FILE');
  });

  it('is k-means with an untapered linear kernel', async () => {
    const { memberships, objectives } = await fitWith('taper-kkmeans', days.frame, { kernel: 'linear', taper: 'none' });
    const plain = await fitWith('kmeans', days.frame);
    expect(scoreClusters(argmaxRows(plain.memberships), argmaxRows(memberships)).ari).toBe(1);
    expect(objectives).toEqual(objectives.toSorted((a, b) => b - a));
  });

  it('recovers constant blocks by NMF, and takes no kernel that can be negative', async () => {
    const fit = await fitWith('taper-knmf', { x: days.types.map((_, j) => days.curves[j % 3]) });
    expect(ariOf(days.types, fit)).toBe(1);
    expect(() => contextOf('taper-knmf', { kernel: 'linear' })).toThrow('gaussian, exponential');
  });
});

it('refuses a network beyond a limit, and names the default method', async () => {
  const frame = frameOfCurves({ x: matrix(501, 4, (j, bin) => j * bin) });
  await expect(clustererOf({ method: 'slsnmf', clusters: 3 }).update(frame)).rejects.toThrow(/at most 500.*adaptive/);
});
