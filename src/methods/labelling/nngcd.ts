import { mapEntries, plus, scaled, softmaxRows, unitRows } from '../../math/algebra.js';
import { type Dense, dense, rowOf } from '../../math/dense.js';
import { centresOf } from '../../math/kmeans.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { gaussian, type Random, sampleIndices } from '../../math/random.js';
import { adam, backward, cosineDecay, type Encoder, forward, parametersOf, startEncoder } from '../shared/encoder.js';
import { labelledIn, labeller, type Task } from './labeller.js';
import { chooseGrouping, seededKmeans } from './new-types.js';
import { classifierLoss, contrastiveLoss, cosines, pseudoLabels, sparsityLoss, TAU_STUDENT } from './nngcd-loss.js';
import type { NngcdParams } from './params.js';

/*
 * Non-negative generalized category discovery (Ji et al. 2024). A station belongs to the prototype that is nearest in
 * angle to its embedding z; the first prototypes are tied to the labels, and the others are free to find new types.
 *
 * A small perceptron stands for the paper's pre-trained image network. For want of pre-training, the prototypes start
 * at the centres of a k-means that is seeded with the labels.
 */

const [HIDDEN, EMBEDDING, HEAD] = [64, 32, 16];
const BATCH = 64;
const RATE = 3e-3;
const NEIGHBOURS = 5;
const [LEAST_OMEGA, MOST_OMEGA] = [0.7, 0.99];

export interface Network {
  readonly encoder: Encoder;
  readonly head: Encoder;
  readonly prototypes: Dense;
}

export const weightsOf = ({ encoder, head, prototypes }: Network) => [
  ...parametersOf(encoder),
  ...parametersOf(head),
  prototypes.data,
];

/** How much of itself the teacher keeps at each step, as `progress` goes from 0 to 1. */
export const omegaAt = (progress: number) => MOST_OMEGA - (MOST_OMEGA - LEAST_OMEGA) * cosineDecay(progress);

/** The loss on a batch, and its gradients in the order of `weightsOf`. `teach` and `weigh` get no gradient. */
export function lossOf(
  { encoder, head, prototypes }: Network,
  batch: { items: Dense; classes: ArrayLike<number>; balance: number },
  teach: (z: Dense) => Dense,
  weigh?: (similarities: Dense) => Dense,
) {
  const embedded = forward(encoder, batch.items);
  const z = embedded.output;
  const projected = forward(head, z);
  const contrastive = contrastiveLoss(projected.output, batch.classes, weigh);
  const classifying = classifierLoss(z, prototypes, teach(z), batch.classes, batch.balance);
  const sparsity = sparsityLoss(head[0].W);

  const { parameters, input } = backward(head, projected, contrastive.gradient);
  const [atW, atB] = parameters;
  const gradients = [
    ...backward(encoder, embedded, plus(input, classifying.atZ)).parameters,
    atW.map((slope, at) => slope + sparsity.gradient.data[at]),
    atB,
    classifying.atPrototypes.data,
  ];
  return { value: contrastive.value + classifying.value + sparsity.value, gradients };
}

/** Draws batches of two distortions per station: a random part of the way to a near neighbour, plus noise. */
function batchesOf(X: Dense, task: Task<NngcdParams>) {
  const { random, params } = task;
  const { indices, count } = nearestNeighbours(X, NEIGHBOURS);
  const labelled = labelledIn(task);
  const unlabelled = [...task.classes.keys()].filter((j) => task.classes[j] < 0);
  // In a large network, few labelled stations would seldom be drawn.
  const wanted = Math.max(BATCH / 8, Math.round((BATCH * labelled.length) / X.rows));
  return () => {
    const known = draw(labelled, wanted, random);
    const stations = [...known, ...draw(unlabelled, BATCH - known.length, random)];
    const items = dense(2 * stations.length, X.columns);
    [...stations, ...stations].forEach((j, i) => {
      const [peer, share] = [rowOf(X, indices[j * count + Math.floor(random() * count)]), random()];
      rowOf(items, i).set(rowOf(X, j).map((x, c) => x + share * (peer[c] - x) + params.noise * gaussian(random)));
    });
    return { items, classes: stations.map((j) => task.classes[j]), balance: params.balance };
  };
}

const draw = (from: readonly number[], count: number, random: Random) =>
  Array.from(sampleIndices(from.length, count, random), (at) => from[at]);

async function startNetwork(X: Dense, task: Task<NngcdParams>): Promise<Network> {
  const { random } = task;
  const { clusters, centres } = task.chooseClusters
    ? await chooseGrouping(X, task)
    : seededKmeans(X, task, Math.max(task.clusters, task.classCount), random);
  const encoder = startEncoder([X.columns, HIDDEN, EMBEDDING], random);
  const means = centresOf(forward(encoder, X).output, clusters, centres.rows);
  const prototypes = unitRows(mapEntries(means, (mean) => (Number.isFinite(mean) ? mean : gaussian(random))));
  return { encoder, head: startEncoder([EMBEDDING, HEAD], random), prototypes };
}

export const nngcd = labeller<NngcdParams>(
  async (task) => {
    const { iterations } = task.params;
    const X = scaled(task.X, Math.sqrt(task.X.columns)); // The encoder expects a variance of 1 in each input.
    const network = await startNetwork(X, task);
    const [nextBatch, descend] = [batchesOf(X, task), adam(weightsOf(network))];
    let teacher = structuredClone(network.prototypes);
    const objectives: number[] = [];
    for (let step = 0; step < iterations; step++) {
      const { value, gradients } = lossOf(network, nextBatch(), (z) => pseudoLabels(z, teacher));
      descend(gradients, RATE * cosineDecay(step / iterations));
      const omega = omegaAt(step / iterations);
      teacher = plus(scaled(teacher, omega), network.prototypes, 1 - omega);
      objectives.push(value);
      await task.pause();
    }
    const z = forward(network.encoder, X).output;
    return { objectives, memberships: softmaxRows(cosines(z, network.prototypes), 1 / TAU_STUDENT) };
  },
  { leastClasses: 1 },
);
