import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { dot, plus, squaredNorm } from '../../../src/math/algebra.js';
import { gaussianKernel, linearKernel } from '../../../src/math/kernels.js';
import { squaredError } from '../../../src/math/least-squares.js';
import { kernelFeatures, reconstruction } from '../../../src/methods/labelling/kmmnmf.js';
import { againstRest, fitMargin, withTarget } from '../../../src/methods/labelling/margins.js';
import {
  marginBasis,
  objective,
  projection,
  RIDGE,
  scoresOf,
  semiNmf,
  semiNmfBasis,
  step,
} from '../../../src/methods/labelling/mmnmf.js';
import { clustererOf, frameOfCurves } from '../../support/frames.js';
import { clouds, expectDescent, largestGap, shareRight } from '../../support/labelled.js';

async function startOf(seed, scoring, sign = 1) {
  const known = clouds(seed);
  const X = scoring === projection ? known.X : kernelFeatures(known.X, 1);
  const y = againstRest(known)[0].map((target) => sign * target);
  const factors = await semiNmf(X, { ...known, params: { rank: 3 } });
  const model = { ...factors, svm: fitMargin(scoring.features(X, factors), y, 5) };
  return { model, problem: { X, y, scoring, cost: 5, theta: 0.5 } };
}

describe.each([
  ['mmnmf', projection],
  ['kmmnmf', reconstruction],
])('the basis of %s', (_, scoring) => {
  it('closes the duality gap', async () => {
    const { problem, model } = await startOf(1, scoring);
    const { X, y, theta } = problem;
    const { G, alphas } = marginBasis(problem, model);
    const scores = scoresOf(problem, { ...model, G });
    const shortfalls = withTarget(y).map((i) => 1 - y[i] * scores[i]);
    const lagrangian = (basis) => {
      const at = scoresOf(problem, { ...model, G: basis });
      return (
        squaredError(X, model.H, basis) +
        RIDGE * squaredNorm(basis) +
        dot(
          alphas,
          withTarget(y).map((i) => 1 - y[i] * at[i]),
        )
      );
    };
    expect(alphas.every((alpha) => alpha >= 0 && alpha <= theta)).toBe(true);
    expect(Math.max(...alphas)).toBeGreaterThan(0);
    // G minimizes the Lagrangian, which makes that the dual's value; the primal has hinges in place of the multipliers.
    const nudged = (at, size) => ({ ...G, data: G.data.with(at, G.data[at] + size) });
    for (const at of G.data.keys()) expect(lagrangian(nudged(at, 1e-3))).toBeCloseTo(lagrangian(nudged(at, -1e-3)), 9);
    expect(theta * shortfalls.reduce((sum, short) => sum + Math.max(0, short), 0)).toBeCloseTo(
      dot(alphas, shortfalls),
      4,
    );
  });

  it("is semi-NMF's without the margin, and differs from that by rank one with it", async () => {
    const { problem, model } = await startOf(2, scoring);
    const G0 = semiNmfBasis(problem.X, model.H);
    expect(largestGap(marginBasis({ ...problem, theta: 0 }, model).G.data, G0.data)).toBeLessThan(1e-9);
    const { rows, columns, data } = plus(marginBasis(problem, model).G, G0, -1);
    const { diagonal } = new SingularValueDecomposition(Matrix.from1DArray(rows, columns, data).transpose());
    expect(diagonal[0]).toBeGreaterThan(1e-3);
    expect(diagonal[1]).toBeLessThan(1e-9);
  });

  it('flips its scores with the labels, and keeps its codes non-negative', async () => {
    const scores = [];
    for (const sign of [1, -1]) {
      const { problem, model } = await startOf(3, scoring, sign);
      const fitted = step(problem, step(problem, model));
      expect(Math.min(...fitted.H.data)).toBeGreaterThanOrEqual(0);
      scores.push(scoresOf(problem, fitted).map((score) => sign * score));
    }
    expect(largestGap(...scores)).toBeLessThan(0.02);
  });
});

describe.each([
  ['mmnmf', projection],
  ['kmmnmf', reconstruction],
])('%s', (_, scoring) => {
  it.each([1, 2, 3])("never raises its objective beyond its solvers' tolerance (seed %i)", async (seed) => {
    const { problem, model } = await startOf(seed, scoring);
    expectDescent(
      model,
      (now) => step(problem, now),
      (now) => objective(problem, now),
      { slack: 1e-4 },
    );
  });
});

describe('kmmnmf', () => {
  it('works on an exact factor of the Gaussian kernel in a small network', () => {
    const { X } = clouds(1);
    expect(largestGap(linearKernel(kernelFeatures(X, 2)).data, gaussianKernel(X, X, 1).data)).toBeLessThan(1e-7);
  });

  it('separates types that lie around each other, which the linear model cannot', async () => {
    const types = Array.from({ length: 40 }, (_, j) => (j % 2 ? 'ring' : 'core'));
    const frame = frameOfCurves({ x: types.map((_, j) => [Math.cos(j), Math.sin(j)].map((x) => x * (j % 2 ? 3 : 1))) });
    const labels = new Map(frame.stations.slice(0, 20).map((station, j) => [station, types[j]]));
    const accuracyOf = async (method) => {
      const { assignments } = await clustererOf({ method, labels }).update(frame);
      return shareRight(
        assignments.slice(20).map(({ label }) => label),
        types.slice(20),
      );
    };
    expect(await accuracyOf('kmmnmf')).toBe(1);
    expect(await accuracyOf('mmnmf')).toBeLessThan(0.8);
  });
});
