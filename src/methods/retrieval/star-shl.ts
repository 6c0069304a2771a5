import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { medianDistance } from '../../math/kernels.js';
import { kmeans } from '../../math/kmeans.js';
import type { Random } from '../../math/random.js';
import { toTensor } from '../../math/spline-statistics.js';
import { type KernelSvm, kernelSvm, linearScores } from '../../math/svm.js';
import { times, timesTransposed } from '../shared/factor-algebra.js';
import { hingeDistance, nextCodewords, startCodewords } from './codewords.js';
import { drawExamples } from './examples.js';
import type { StarShlParams } from './params.js';
import type { Examples, Hash, Training } from './retrieval.js';

/*
 * Hashing with few tags (Huang 2016, chapter 4). Bit b is the sign of a machine f_b over the kernel sum_m theta_bm K_m,
 * and each item n is assigned a codeword mu(n): one of its tag's, or any if it has no tag.
 *
 *     lambda1 sum_nb max(0, 1 - mu_b(n) f_b(x_n)) + 1/2 sum_bm |w_bm|^2 / theta_bm + lambda2 sum |mu_ci - mu_cj|
 *
 * with theta_b >= 0 of unit p-norm. A round assigns the items, solves an SVM per bit, and updates theta and mu.
 *
 * An item without a tag has a far smaller lambda1. Its codeword is a guess, and at the paper's cost the next round
 * would learn every wrong guess by heart.
 */

/** The kernel matrices grow with the square of these together. */
const [MOST_TAGGED, MOST_UNTAGGED] = [400, 200];
/** In median distances between items. */
const WIDTHS = [-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2].map((power) => 2 ** power);

export interface Machine extends KernelSvm {
  /** The kernel weights that it was solved with, and the best ones for its `w`. */
  readonly theta: Float64Array;
  readonly nextTheta: Float64Array;
  /** `|w_m|^2` per kernel. */
  readonly squares: Float64Array;
  readonly scores: Float64Array;
}

export interface Round {
  /** Per item, its codeword; -1 in the first round for one without a tag. */
  readonly assigned: readonly number[];
  readonly codewords: Dense;
  readonly machines: readonly Machine[];
}

interface Prices {
  /** lambda1, per item. */
  readonly costs: readonly number[];
  readonly norm: number;
}

interface Model {
  readonly supports: Dense;
  readonly width: number;
  /** Per kernel, supports x bits. */
  readonly coefficients: readonly Dense[];
  readonly biases: Dense;
}

/** Linear and quadratic, both normalized, then the Gaussians. Call it in `tf.tidy`. */
function kernelsBetween(a: Dense, b: Dense, width: number): tf.Tensor[] {
  const [A, B] = [a, b].map(toTensor);
  const products = timesTransposed(A, B);
  const [down, across] = [tf.sum(tf.square(A), 1, true), tf.sum(tf.square(B), 1)];
  const cosines = (offset: number) =>
    tf.div(tf.add(products, offset), tf.sqrt(tf.mul(tf.add(down, offset), tf.add(across, offset))));
  const squares = tf.relu(tf.sub(tf.add(down, across), tf.mul(products, 2)));
  const gaussians = WIDTHS.map((share) => tf.exp(tf.mul(squares, -0.5 / (share * width) ** 2)));
  return [cosines(1e-12), tf.square(cosines(1)), ...gaussians];
}

function unitNorm(weights: Float64Array, p: number): Float64Array {
  const most = Math.max(...weights);
  const shares = weights.map((weight) => (most > 0 ? weight / most : 1));
  const norm = shares.reduce((sum, share) => sum + share ** p, 0) ** (1 / p);
  return shares.map((share) => share / norm);
}

/** A target of 0 leaves its item out. */
function fitMachine(
  grams: readonly Dense[],
  theta: Float64Array,
  targets: Float64Array,
  { costs, norm }: Prices,
): Machine {
  const gram = dense(targets.length, targets.length);
  for (const [m, { data }] of grams.entries())
    for (let at = 0; at < data.length; at++) gram.data[at] += theta[m] * data[at];
  const { duals, bias } = kernelSvm(gram, targets, { cost: costs });
  const squares = theta.map((weight, m) => {
    const images = linearScores({ weights: duals, bias: 0 }, grams[m]);
    return (
      weight ** 2 *
      Math.max(
        0,
        images.reduce((sum, image, n) => sum + image * duals[n], 0),
      )
    );
  });
  const nextTheta = unitNorm(
    squares.map((square) => square ** (1 / (norm + 1))),
    norm,
  );
  return { duals, bias, theta, nextTheta, squares, scores: linearScores({ weights: duals, bias }, gram) };
}

/** With few tags, most bits ask the same question or its opposite. Those share one solution. */
function machineFitter(grams: readonly Dense[], prices: Prices) {
  const solved = new Map<string, Machine>();
  return (theta: Float64Array, targets: Float64Array): Machine => {
    const sign = targets.find((target) => target !== 0) ?? 1;
    const signed = (values: Float64Array) => values.map((value) => sign * value);
    const key = `${theta} ${signed(targets)}`;
    const machine = solved.get(key) ?? fitMachine(grams, theta, signed(targets), prices);
    solved.set(key, machine);
    return { ...machine, duals: signed(machine.duals), bias: sign * machine.bias, scores: signed(machine.scores) };
  };
}

/** Before there are scores, k-means divides the items of each tag between its codewords. */
function firstAssignment({ items, tags, classes }: Examples, perTag: number, random: Random): number[] {
  const assigned = tags.map(() => -1);
  for (let tag = 0; tag < classes; tag++) {
    const members = [...tags.keys()].filter((item) => tags[item][0] === tag);
    if (members.length === 0) continue;
    const { clusters } = kmeans(takeRows(items, members), perTag, random, 1);
    for (const [at, item] of members.entries()) assigned[item] = tag * perTag + clusters[at];
  }
  return assigned;
}

function assign(scores: Dense, codewords: Dense, { tags, classes }: Examples): number[] {
  return tags.map((own, item) => {
    const costs = Array.from({ length: codewords.rows }, (_, word) =>
      own.length === 0 || own.includes(Math.floor((word * classes) / codewords.rows))
        ? hingeDistance(rowOf(scores, item), rowOf(codewords, word))
        : Infinity,
    );
    return costs.indexOf(Math.min(...costs));
  });
}

/** Each round, as it stands when its machines are solved. */
export async function* rounds(examples: Examples, width: number, { params, random, pause }: Training<StarShlParams>) {
  const { items, tags, classes } = examples;
  const { bits, codewords: perTag } = params;
  const kernels = tf.tidy(() => kernelsBetween(items, items, width).map((kernel) => kernel.dataSync()));
  const fitBit = machineFitter(
    kernels.map((values) => dense(items.rows, items.rows, values)),
    { costs: tags.map((own) => (own.length > 0 ? params.cost : params.guessCost)), norm: params.norm },
  );
  let thetas = Array.from({ length: bits }, () => unitNorm(new Float64Array(kernels.length), params.norm));
  let codewords = startCodewords(classes, perTag, bits, random);
  let assigned = firstAssignment(examples, perTag, random);
  for (let round = 0; round < params.iterations; round++) {
    const machines: Machine[] = [];
    for (const [bit, theta] of thetas.entries()) {
      machines.push(
        fitBit(
          theta,
          Float64Array.from(assigned, (word) => (word < 0 ? 0 : codewords.data[word * bits + bit])),
        ),
      );
      await pause();
    }
    yield { assigned, codewords, machines } satisfies Round;
    const scores = tabulate(items.rows, bits, (item, bit) => machines[bit].scores[item]);
    thetas = machines.map(({ nextTheta }) => nextTheta);
    assigned = assign(scores, codewords, examples);
    codewords = nextCodewords(codewords, scores, assigned, perTag, params.fusion / params.cost);
  }
}

export const starShl: Hash<StarShlParams, Model> = {
  async train(all, training) {
    const examples = drawExamples(all, MOST_TAGGED, MOST_UNTAGGED, training.random);
    const width = medianDistance(examples.items);
    let machines: readonly Machine[] = [];
    for await (const round of rounds(examples, width, training)) machines = round.machines;
    const kept = [...examples.tags.keys()].filter((item) => item === 0 || machines.some(({ duals }) => duals[item]));
    const coefficients = Array.from(machines[0].theta, (_, m) =>
      tabulate(kept.length, machines.length, (at, bit) => machines[bit].theta[m] * machines[bit].duals[kept[at]]),
    );
    const biases = tabulate(1, machines.length, (_, bit) => machines[bit].bias);
    return { supports: takeRows(examples.items, kept), width, coefficients, biases };
  },
  project({ supports, width, coefficients, biases }, items) {
    const scores = tf.tidy(() => {
      const parts = kernelsBetween(items, supports, width).map((kernel, m) => times(kernel, toTensor(coefficients[m])));
      return tf.add(tf.addN(parts), toTensor(biases)).dataSync();
    });
    return dense(items.rows, biases.columns, scores);
  },
};
