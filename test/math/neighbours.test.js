import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { dense, rowOf, squaredDistance, tabulate } from '../../src/math/dense.js';
import { degreesOf, denseGraph, graphProduct, graphTensor, neighbourGraph } from '../../src/math/graph.js';
import { gaussianKernel, linearKernel, locallyScaledKernel, medianDistance } from '../../src/math/kernels.js';
import { lasso } from '../../src/math/lasso.js';
import { nearestNeighbours } from '../../src/math/neighbours.js';
import { gaussian, seededRandom } from '../../src/math/random.js';

const random = seededRandom(1);
const cloud = tabulate(40, 6, () => gaussian(random));
const line = dense(4, 1, [0, 1, 3, 7]);

describe('nearestNeighbours', () => {
  it('agrees with sorting all the distances', () => {
    const { indices, distances } = nearestNeighbours(cloud, 5);
    for (let i = 0; i < cloud.rows; i++) {
      const square = (j) => squaredDistance(cloud, i, cloud, j);
      const sorted = [...Array(cloud.rows).keys()].sort((a, b) => square(a) - square(b)).slice(1, 6);
      expect([...indices.subarray(5 * i, 5 * i + 5)]).toEqual(sorted);
      expect(distances[5 * i + 4]).toBeCloseTo(Math.sqrt(square(sorted[4])), 12);
    }
  });

  it('lists all others when there are too few, and never a point itself', () => {
    expect([...nearestNeighbours(dense(3, 2), 10).indices]).toEqual([1, 2, 0, 2, 0, 1]);
  });
});

describe('neighbourGraph', () => {
  const graph = neighbourGraph(nearestNeighbours(line, 1), (distance) => distance);

  it('joins a pair if either names the other', () => {
    expect([...denseGraph(graph).data]).toEqual([0, 1, 0, 0, 1, 0, 2, 0, 0, 2, 0, 4, 0, 0, 4, 0]);
    expect([...degreesOf(graph)]).toEqual([1, 3, 6, 4]);
  });

  it('multiplies as its tensor does', async () => {
    await useBackend('wasm');
    const X = tabulate(4, 2, (i, c) => i - 3 * c);
    const expected = tf.tidy(() => tf.matMul(graphTensor(graph), tf.tensor2d([...X.data], [4, 2])).dataSync());
    expect([...graphProduct(graph, X).data]).toEqual([...expected]);
  });
});

describe('kernels', () => {
  it('follow their formulas', () => {
    const [x, z] = [dense(1, 2, [1, 2]), dense(2, 2, [3, 4, 1, 2])];
    expect([...linearKernel(x, z).data]).toEqual([11, 5]);
    expect([...gaussianKernel(x, z, 2).data]).toEqual([Math.exp(-1), 1]);
    expect(locallyScaledKernel(line, 1).data[3]).toBeCloseTo(Math.exp(-49 / 4), 12);
    expect(locallyScaledKernel(line, 1, { power: 1, sharpness: 2 }).data[3]).toBeCloseTo(Math.exp(-7), 12);
    expect(medianDistance(dense(3, 1, [0, 1, 3]))).toBe(2);
  });

  it('stay finite where all points coincide', () => {
    expect([...locallyScaledKernel(dense(2, 3), 10).data]).toEqual([1, 1, 1, 1]);
    expect(medianDistance(dense(2, 3))).toBe(1);
  });
});

describe('lasso', () => {
  it('meets the conditions of optimality, with some coefficients at zero', () => {
    const atoms = tabulate(8, 30, () => gaussian(random));
    const gram = linearKernel(atoms);
    const correlations = linearKernel(
      tabulate(1, 30, (_, c) => 2 * rowOf(atoms, 1)[c] - rowOf(atoms, 4)[c] + 0.1 * gaussian(random)),
      atoms,
    ).data;
    const code = lasso(gram, correlations, 3);
    expect([...code.keys()].filter((i) => code[i] !== 0)).toEqual([1, 4]);
    code.forEach((value, i) => {
      const slope = correlations[i] - rowOf(gram, i).reduce((sum, entry, j) => sum + entry * code[j], 0);
      if (value === 0) expect(Math.abs(slope)).toBeLessThanOrEqual(3);
      else expect(slope).toBeCloseTo(3 * Math.sign(value), 3);
    });
  });
});
