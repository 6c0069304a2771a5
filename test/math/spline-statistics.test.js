import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import {
  bandLayout,
  curveTerms,
  fittedCurveTerm,
  fittedLoadingTerm,
  loadingTerms,
  splineStatistics,
  squaredResiduals,
} from '../../src/math/spline-statistics.js';
import { describeOnBackends } from '../support/backends.js';
import { expectNear, product, sum, transpose, zip } from '../support/reference.js';
import { splineProblem } from '../support/spline-problem.js';

describeOnBackends('spline statistics', () => {
  // The larger problem takes WASM's path of one product per view.
  it.each([5, 400])('give the textbook masked products for %i stations', (n) => {
    const views = splineProblem(n);
    const fitted = ({ O, Phi, U, V }) => zip((o, y) => o * y, O, product(Phi, U, transpose(V)));
    const before = tf.memory().numTensors;
    tf.tidy(() => {
      const statistics = splineStatistics(views.map(({ view }) => view));
      const band = bandLayout(7);
      const U = tf.tensor3d(views.map((view) => view.U));
      const Vt = tf.tensor3d(views.map(({ V }) => transpose(V)));
      const [loading, curve] = [loadingTerms(statistics, band, U), curveTerms(statistics, band, Vt)];
      const matches = (tensor, expected) => expectNear(tensor.arraySync(), views.map(expected));

      matches(statistics.b, ({ Phi, Y }) => product(transpose(Phi), Y));
      matches(loading.target, ({ Phi, U, Y }) => product(transpose(product(Phi, U)), Y));
      matches(fittedLoadingTerm(loading, Vt), (view) => product(transpose(product(view.Phi, view.U)), fitted(view)));
      matches(curve.target, ({ Phi, Y, V }) => product(transpose(Phi), Y, V));
      matches(fittedCurveTerm(curve, band, U), (view) => product(transpose(view.Phi), fitted(view), view.V));
      matches(squaredResiduals(statistics, loading, Vt), (view) =>
        transpose(zip((y, fit) => (y - fit) ** 2, view.Y, fitted(view))).map(sum),
      );
    });
    expect(tf.memory().numTensors).toBe(before);
  });
});
