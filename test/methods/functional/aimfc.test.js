import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { firstFactors, iterate, problemOf } from '../../../src/methods/functional/aimfc-updates.js';
import { describeOnBackends } from '../../support/backends.js';
import { clusterAll, clustererOf, HOUR, simulate } from '../../support/frames.js';
import { expectNear, matrix, product, sum, transpose, zip } from '../../support/reference.js';
import { splineProblem } from '../../support/spline-problem.js';

const params = { consensus: 0.8, sparsity: 0.1 };

/** The masked updates as the thesis prints them, on whole matrices. */
function textbook(views, iterations) {
  const [n, r, b] = [views[0].V.length, views[0].V[0].length, params.sparsity / views.length];
  const a = views.map(({ view }) => Array.from(view.counts, (count) => (count ? params.consensus / views.length : 0)));
  const masked = ({ O, Phi, U, V }) => zip((o, y) => o * y, O, product(Phi, U, transpose(V)));
  const rms = (view) => Math.sqrt(sum(zip((y, fit) => (y - fit) ** 2, view.Y, masked(view))) / sum(view.O) + 1e-4);
  const pull = transpose(a).map(sum);
  const consensusOf = () => {
    const mean = matrix(n, r, (j, c) => sum(views.map(({ V }, v) => a[v][j] * V[j][c])) / pull[j]);
    const norms = transpose(mean).map((column) =>
      Math.sqrt((r * sum(column.map((x, j) => pull[j] * x * x))) / sum(pull)),
    );
    return zip((x, _, c) => x / norms[c], mean);
  };
  let consensus = consensusOf();
  for (let iteration = 0; iteration < iterations; iteration++) {
    views.forEach((view, v) => {
      const { Phi, Y, V } = view;
      const w = 1 / (2 * Y.length * rms(view));
      view.U = zip(
        (u, up, down) => (u * up) / down,
        view.U,
        ...[Y, masked(view)].map((A) => product(transpose(Phi), A, V)),
      );
      const step = (x, up, down, j, c) =>
        a[v][j] &&
        (x * (w * up + a[v][j] * consensus[j][c])) / (w * down + a[v][j] * x + (b * x) / (2 * Math.hypot(...V[j])));
      view.V = zip(step, V, ...[Y, masked(view)].map((A) => product(transpose(A), Phi, view.U)));
    });
    consensus = consensusOf();
  }
  const costOf = (view, v) =>
    (sum(view.O) / view.Y.length) * rms(view) +
    sum(zip((x, star, j) => a[v][j] * (x - star) ** 2, view.V, consensus)) +
    b * sum(view.V.map((row) => Math.hypot(...row)));
  return { consensus, objective: sum(views.map(costOf)) };
}

describeOnBackends('aimfc', () => {
  it('takes the same steps on spline statistics as the textbook rule does in float64', () => {
    const views = splineProblem(12);
    tf.tidy(() => {
      const problem = problemOf(
        views.map(({ view }) => view),
        params,
      );
      let step = {
        tensors: firstFactors(problem, {
          U: tf.tensor3d(views.map(({ U }) => U)),
          Vt: tf.tensor3d(views.map(({ V }) => transpose(V))),
        }),
      };
      for (let iteration = 0; iteration < 10; iteration++) step = iterate(problem, step.tensors);

      const { consensus, objective } = textbook(views, 10);
      expectNear(
        step.tensors.U.arraySync(),
        views.map(({ U }) => U),
      );
      expectNear(
        step.tensors.Vt.arraySync(),
        views.map(({ V }) => transpose(V)),
      );
      expectNear(step.tensors.consensus.arraySync(), transpose(consensus));
      expectNear(step.objective.arraySync(), objective);
    });
  });

  it('holds the same number of tensors over a thousand windows', async () => {
    const spec = { windowMs: 12 * HOUR, hopMs: HOUR, binMs: HOUR, graceMs: 0 };
    const { frames } = simulate({ stations: 6, variables: 1 }, 43, spec);
    const clusterer = clustererOf({ method: 'aimfc', clusters: 3, param: { iterations: 1, basis: 6 } });
    const counts = new Set([tf.memory().numTensors]);
    for (const frame of frames) {
      await clusterer.update(frame);
      counts.add(tf.memory().numTensors);
    }
    expect(frames.length).toBeGreaterThan(1000);
    expect(counts.size).toBe(1);
  });
});

it('gets further in one iteration from the shifted factors than from a cold start', async () => {
  await useBackend('wasm');
  const { frames } = simulate({ stations: 30 }, 12);
  const settings = { method: 'aimfc', clusters: 3 };
  const settled = clustererOf(settings);
  for (const frame of frames.slice(0, -1)) await settled.update(frame);
  const warm = clustererOf({ ...settings, param: { iterations: 1 } });
  warm.restore('simulated', settled.snapshot('simulated'));
  const [cold] = await clusterAll(frames.slice(-1), { ...settings, param: { iterations: 1 } });
  expect((await warm.update(frames.at(-1))).summary.objective).toBeLessThan(cold.summary.objective);
});
