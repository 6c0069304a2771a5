import { beforeAll, describe, expect, it } from 'vitest';
import { total } from '../../../src/math/algebra.js';
import { useBackend } from '../../../src/math/backend.js';
import { dense, rowOf, tabulate } from '../../../src/math/dense.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { lossOf, omegaAt, weightsOf } from '../../../src/methods/labelling/nngcd.js';
import {
  classifierLoss,
  contrastiveLoss,
  negativeWeights,
  pseudoLabels,
  sparsityLoss,
} from '../../../src/methods/labelling/nngcd-loss.js';
import { startEncoder } from '../../../src/methods/shared/encoder.js';
import { clustererOf } from '../../support/frames.js';
import { expectGradient } from '../../support/gradients.js';
import { peakedDays } from '../../support/labelled.js';

const classes = [0, -1, 1, 0, -1];
function draws(seed) {
  const random = seededRandom(seed);
  return (rows, columns) => tabulate(rows, columns, () => gaussian(random));
}

beforeAll(() => useBackend('wasm'));

describe('the loss of nngcd', () => {
  it('has the gradient of its contrastive terms', () => {
    const draw = draws(1);
    const [g, weights] = [draw(10, 4), negativeWeights(draw(5, 5))];
    const loss = () => contrastiveLoss(g, classes, () => weights);
    expectGradient(() => loss().value, g.data, loss().gradient.data);
  });

  it("has the gradients of its classifier's terms", () => {
    const draw = draws(2);
    const [z, prototypes] = [draw(10, 4), draw(3, 4)];
    const q = pseudoLabels(z, draw(3, 4));
    const loss = () => classifierLoss(z, prototypes, q, classes, 1.5);
    expectGradient(() => loss().value, z.data, loss().atZ.data);
    expectGradient(() => loss().value, prototypes.data, loss().atPrototypes.data);
  });

  it('has the gradient of its sparsity term, which is never negative', () => {
    const W = draws(3)(4, 3);
    expectGradient(() => sparsityLoss(W).value, W.data, sparsityLoss(W).gradient.data);
    for (const size of [1e-3, 1, 1e6]) expect(sparsityLoss(dense(2, 2, [size, 0, 0, 0])).value).toBeGreaterThan(0);
  });

  it('carries them all back to every weight', () => {
    const [draw, random] = [draws(4), seededRandom(4)];
    // One layer each: a finite step in float32 would cross the kinks of a hidden one.
    const network = {
      encoder: startEncoder([3, 4], random),
      head: startEncoder([4, 3], random),
      prototypes: draw(3, 4),
    };
    const batch = { items: draw(10, 3), classes, balance: 1 };
    const [q, weights] = [pseudoLabels(draw(10, 4), draw(3, 4)), negativeWeights(draw(5, 5))];
    const loss = () =>
      lossOf(
        network,
        batch,
        () => q,
        () => weights,
      );
    const { gradients } = loss();
    weightsOf(network).forEach((values, at) => {
      expectGradient(() => loss().value, values, gradients[at], { step: 1e-3, tolerance: 5e-3 });
    });
  });

  it("teaches each view with the other's answer, as shares", () => {
    const q = pseudoLabels(dense(2, 2, [1, 0, 0, 1]), dense(2, 2, [1, 0, 0, 1]));
    expect([...q.data]).toEqual([0, 1, 1, 0].map((share) => expect.closeTo(share, 5)));
  });

  it('weighs negatives most at a middling similarity, and alike under a wide sigma', () => {
    const s = tabulate(4, 4, (_, j) => [1, 0.1, 0.9, -0.9][j]);
    const [own, middling, near, far] = rowOf(negativeWeights(s), 0);
    expect(own).toBe(0);
    expect(middling).toBeGreaterThan(Math.max(near, far));
    expect(total([middling, near, far])).toBeCloseTo(1, 12);
    expect([...rowOf(negativeWeights(s, 1e4), 0)]).toEqual(
      [0, 1 / 3, 1 / 3, 1 / 3].map((share) => expect.closeTo(share, 6)),
    );
  });

  it("raises the teacher's inertia from 0.7 to 0.99", () => {
    expect([0, 0.5, 1].map(omegaAt)).toEqual([0.7, 0.845, 0.99].map((omega) => expect.closeTo(omega, 9)));
  });
});

describe('nngcd', () => {
  const labelsOf = async (hours) => {
    const { frame, types, labelsOf } = peakedDays(1, hours, { stations: 24 });
    const labels = labelsOf((j) => j < 9 && j % hours.length < 2);
    const { assignments } = await clustererOf({ method: 'nngcd', labels }).update(frame);
    return { types, assignments, found: assignments.map(({ label }) => label) };
  };

  it('recovers a type that was withheld from the labels, as one cluster without a label', async () => {
    const { types, assignments, found } = await labelsOf([6, 12, 18]);
    expect(found).toEqual(types.map((type) => (type === 'type 2' ? null : type)));
    expect(new Set(assignments.map(({ cluster }) => cluster)).size).toBe(3);
  });

  it('invents no type where all are labelled', async () => {
    const { types, found } = await labelsOf([6, 18]);
    expect(found).toEqual(types);
  });
});
