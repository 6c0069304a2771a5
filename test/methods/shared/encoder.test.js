import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { decodeState, encodeState } from '../../../src/connectors/state/encoding.js';
import { tabulate } from '../../../src/math/dense.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { adam, backward, forward, parametersOf, startEncoder } from '../../../src/methods/shared/encoder.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectGradient } from '../../support/gradients.js';

function plainForward(encoder, items) {
  return encoder.reduce((input, { W, b }, layer) => {
    const given = layer > 0 ? input.data.map((value) => Math.max(0, value)) : input.data;
    return tabulate(input.rows, W.columns, (i, j) => {
      let sum = b[j];
      for (let k = 0; k < W.rows; k++) sum += given[i * W.rows + k] * W.data[k * W.columns + j];
      return sum;
    });
  }, items);
}

describeOnBackends('the encoder', () => {
  test('agrees with a float64 loop, and its gradients with finite differences', () => {
    const random = seededRandom('gradients');
    const encoder = startEncoder([5, 8, 6, 3], random);
    for (const { b } of encoder) b.set(b.map(() => gaussian(random)));
    const [items, weights] = [5, 3].map((columns) => tabulate(7, columns, () => gaussian(random)));
    const loss = () => plainForward(encoder, items).data.reduce((sum, value, at) => sum + value * weights.data[at], 0);
    const tensors = tf.memory().numTensors;

    const pass = forward(encoder, items);
    const gradients = backward(encoder, pass, weights);

    for (const [at, value] of plainForward(encoder, items).data.entries()) {
      expect(pass.output.data[at]).toBeCloseTo(value, 4);
    }
    for (const [at, values] of parametersOf(encoder).entries()) expectGradient(loss, values, gradients.parameters[at]);
    expectGradient(loss, items.data, gradients.input.data);
    expect(tf.memory().numTensors).toBe(tensors);
  });

  test('learns exclusive or, and can be saved', () => {
    const encoder = startEncoder([2, 16, 1], seededRandom('xor'));
    const items = tabulate(4, 2, (i, j) => ((i >> j) & 1 ? 1 : -1));
    const targets = [-1, 1, 1, -1];
    const step = adam(parametersOf(encoder));
    for (let round = 0; round < 150; round++) {
      const pass = forward(encoder, items);
      const errors = tabulate(4, 1, (i) => pass.output.data[i] - targets[i]);
      step(backward(encoder, pass, errors).parameters, 0.02);
    }
    const { output } = forward(decodeState(encodeState(encoder), 'The encoder'), items);
    for (const [i, target] of targets.entries()) expect(output.data[i]).toBeCloseTo(target, 1);
  });
});

test("Adam's first step is the rate, whatever the gradient's size", () => {
  const values = Float64Array.of(1, 1);
  adam([values])([[1000, -0.01]], 0.1);
  expect(Array.from(values)).toEqual([expect.closeTo(0.9, 5), expect.closeTo(1.1, 5)]);
});
