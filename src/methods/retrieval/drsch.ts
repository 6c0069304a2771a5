import { type Dense, dense, tabulate } from '../../math/dense.js';
import { squaredDistances } from '../../math/neighbours.js';
import type { Random } from '../../math/random.js';
import { adam, backward, cosineDecay, type Encoder, parametersOf } from '../shared/encoder.js';
import { drawFrom, membersOf, overlapsOf, takeExamples } from './examples.js';
import { type Network, passThrough, projectByNetwork, startNetwork } from './network.js';
import { pairGradient } from './pairs.js';
import type { DrschParams, DschParams } from './params.js';
import type { Examples, Hash, Training } from './retrieval.js';

/*
 * Hashing by triplets (Zhang et al. 2015). With relaxed codes z = w * tanh(beta v / 2) of q bits, for the encoder's v:
 *
 *     sum over triplets of max(|z_a - z_p|^2 - |z_a - z_n|^2, -q/2) + lambda/2 sum_ij S_ij |z_i - z_j|^2
 *
 * S is the overlap of two items' tags, and an anchor a overlaps more with p than with n. dsch has lambda = 0. Only
 * bs-drsch learns the bit weights w.
 */

const TAGS_PER_BATCH = 10;
const ITEMS_PER_TAG = 20;
/** The paper goes on to 1000, where tanh passes no gradient. */
const [FIRST_BETA, LAST_BETA] = [2, 10];

/** Over every triplet of a batch. Each only adds to the weights of two pairs, so the gradient is taken once per pair. */
export function tripletLoss(Z: Dense, S: Dense, lambda: number): { loss: number; gradient: Dense } {
  const { rows: size, columns: bits } = Z;
  const [squares, overlaps] = [squaredDistances(Z).data, S.data];
  const weights = overlaps.map((overlap) => (lambda / 2) * overlap);
  let loss = weights.reduce((sum, weight, at) => sum + weight * squares[at], 0);
  for (let anchor = 0, first = 0; anchor < size; anchor++, first += size) {
    for (let positive = first; positive < first + size; positive++) {
      if (overlaps[positive] === 0 || positive === first + anchor) continue;
      for (let negative = first; negative < first + size; negative++) {
        if (overlaps[negative] >= overlaps[positive]) continue;
        const gap = squares[positive] - squares[negative];
        loss += Math.max(gap, -bits / 2);
        if (gap <= -bits / 2) continue;
        weights[positive]++;
        weights[negative]--;
      }
    }
  }
  return { loss, gradient: pairGradient({ ...S, data: weights }, Z) };
}

/** The loss at the encoder's outputs `V`, with its gradients in those and in the bit weights. */
export function relaxedLoss(V: Dense, w: Float64Array, S: Dense, beta: number, lambda: number) {
  const squashed = V.data.map((value) => Math.tanh((beta * value) / 2));
  const Z = { ...V, data: squashed.map((value, at) => w[at % w.length] * value) };
  const { loss, gradient } = tripletLoss(Z, S, lambda);
  const [atOutput, atWeights] = [dense(V.rows, V.columns), new Float64Array(w.length)];
  for (let at = 0; at < squashed.length; at++) {
    atOutput.data[at] = gradient.data[at] * w[at % w.length] * (beta / 2) * (1 - squashed[at] ** 2);
    atWeights[at % w.length] += gradient.data[at] * squashed[at];
  }
  return { loss, atOutput, atWeights };
}

function drawBatch(members: readonly number[][], random: Random): number[] {
  const tags = drawFrom(members, TAGS_PER_BATCH, random);
  return [...new Set(tags.flatMap((items) => drawFrom(items, ITEMS_PER_TAG, random)))];
}

async function learn(examples: Examples, { params, random, pause }: Training<DrschParams>, learnsWeights: boolean) {
  const encoder = startNetwork(examples.items, params, random);
  const w = new Float64Array(params.bits).fill(1);
  const step = adam([...parametersOf(encoder), ...(learnsWeights ? [w] : [])]);
  const members = membersOf(examples);
  for (let iteration = 0; iteration < params.iterations; iteration++) {
    const progress = iteration / params.iterations;
    const beta = FIRST_BETA * (LAST_BETA / FIRST_BETA) ** progress;
    const { items, tags } = takeExamples(examples, drawBatch(members, random));
    const pass = passThrough(encoder, items);
    const { atOutput, atWeights } = relaxedLoss(pass.output, w, overlapsOf(tags), beta, params.adjacency);
    step([...backward(encoder, pass, atOutput).parameters, atWeights], params.rate * cosineDecay(progress));
    // Left free, the weights would grow until every margin is met.
    const length = Math.hypot(...w) / Math.sqrt(w.length);
    if (learnsWeights) w.set(w.map((weight) => weight / length));
    await pause();
  }
  return { encoder, w };
}

function withOutputsIn(order: readonly number[], encoder: Encoder): Encoder {
  const { W, b } = encoder[encoder.length - 1];
  return encoder.with(-1, {
    W: tabulate(W.rows, W.columns, (i, bit) => W.data[i * W.columns + order[bit]]),
    b: Float64Array.from(order, (bit) => b[bit]),
  });
}

export const drsch: Hash<DrschParams, Network> = {
  train: async (examples, training) => ({ encoder: (await learn(examples, training, false)).encoder }),
  project: projectByNetwork,
};

export const dsch: Hash<DschParams, Network> = {
  train: (examples, training) => drsch.train(examples, { ...training, params: { ...training.params, adjacency: 0 } }),
  project: projectByNetwork,
};

/** Its bits are in the order of their weights, so the best short code is the start of the long one. */
export const bsDrsch: Hash<DrschParams, Network & { readonly weights: Float64Array }> = {
  async train(examples, training) {
    const { encoder, w } = await learn(examples, training, true);
    const order = [...w.keys()].sort((a, b) => w[b] ** 2 - w[a] ** 2);
    return { encoder: withOutputsIn(order, encoder), weights: Float64Array.from(order, (bit) => w[bit] ** 2) };
  },
  project: projectByNetwork,
  weightsOf: ({ weights }) => weights,
};
