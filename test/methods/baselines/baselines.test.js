import { expect, it } from 'vitest';
import { describeOnBackends } from '../../support/backends.js';
import {
  firstFactors,
  graphParams,
  masked,
  neighbours,
  residual,
  roughness,
  squares,
  stepsOf,
  Y,
} from '../../support/factor-problem.js';
import { clustererOf, clustersOf, frameOfCurves } from '../../support/frames.js';
import { expectNear, matrix, product, sum, transpose, zip } from '../../support/reference.js';

describeOnBackends('the baselines', () => {
  it.each([
    ['nmf', {}],
    ['gnmf', { ...graphParams, lambda: 0.05 }],
  ])('%s takes the same steps as its rule does in float64', async (id, params) => {
    const l = (params.lambda ?? 0) * Y.length;
    let { W, V } = firstFactors();
    const fitted = () => masked(product(W, transpose(V)));
    for (let step = 0; step < 8; step++) {
      W = zip((w, up, down) => (w * up) / down, W, product(Y, V), product(fitted(), V));
      V = zip(
        (v, up, near, down, j) => (v * (up + l * near)) / (down + l * sum(neighbours[j]) * v),
        V,
        product(transpose(Y), W),
        product(neighbours, V),
        product(transpose(fitted()), W),
      );
    }
    const fit = await stepsOf(id, 8, params);
    expectNear(fit.W, W);
    expectNear(fit.V, V);
    expectNear(fit.objectives.at(-1), squares(residual(W, V)) + l * roughness(neighbours, V));
  });
});

it("gives a station's centre, in the readings' units, as the estimate of kmeans", async () => {
  const frame = frameOfCurves({ x: [-10, -12, 50, 54].map((level) => [level, level + 1, level + 5]) });
  const clustering = await clustererOf({ method: 'kmeans', clusters: 2 }).update(frame);
  expectNear([...clustering.estimate(0, 0)], [-11, -10, -6]);
  expectNear([...clustering.estimate(0, 3)], [52, 53, 57]);
});

it('lets spline-kmeans see past a fast ripple that leads kmeans astray', async () => {
  const curves = matrix(8, 60, (j, i) => (j % 2) + (j < 4 ? 2 : -2) * (-1) ** i);
  const groupOfFirst = async (method, param) => {
    const clusters = clustersOf(await clustererOf({ method, param, clusters: 2 }).update(frameOfCurves({ x: curves })));
    return [...clusters.keys()].filter((j) => clusters[j] === clusters[0]);
  };
  expect(await groupOfFirst('kmeans', {})).toEqual([0, 1, 2, 3]);
  expect(await groupOfFirst('spline-kmeans', { basis: 6 })).toEqual([0, 2, 4, 6]);
});
