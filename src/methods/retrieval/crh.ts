import { type Dense, dense, rowOf, tabulate } from '../../math/dense.js';
import { linearKernel } from '../../math/kernels.js';
import { type Random, sampleIndices } from '../../math/random.js';
import { adam, backward, cosineDecay, parametersOf } from '../shared/encoder.js';
import { drawFrom, takeExamples } from './examples.js';
import { type Network, passThrough, projectByNetwork, startNetwork } from './network.js';
import type { CrhParams } from './params.js';
import type { Examples, Hash } from './retrieval.js';

/*
 * Hashing towards centres that are reassigned from a fixed codebook (Yin et al. 2026). For an encoder's output v, tags
 * y of 0 and 1, and a centre c_j of -1 and 1 per tag, the loss is
 *
 *     cross-entropy(softmax_j s (cos(v, c_j) - margin y_j), y / |y|_1) + lambda mean (|tanh v| - 1)^2
 *
 * Between epochs, each head of each centre moves to the free part of the codebook nearest to its tag's mean code.
 */

/** Enough for two different parts per tag, at the most tags that an archive takes. */
export const HEAD_BITS = 8;
const BATCH = 128;
/** The paper's scale is 0 for two tags, which would leave no gradient. */
const LEAST_SCALE = 4;

/** Rows of -1 and 1. Within each head, no two are alike. */
export function drawCodebook(rows: number, bits: number, random: Random): Dense {
  const heads = Array.from({ length: bits / HEAD_BITS }, () => sampleIndices(2 ** HEAD_BITS, rows, random));
  return tabulate(
    rows,
    bits,
    (row, bit) => ((heads[Math.floor(bit / HEAD_BITS)][row] >> (bit % HEAD_BITS)) & 1) * 2 - 1,
  );
}

/**
 * Per head, the tags choose in random order. A tag's mean squared distance to a part falls as that part's product with
 * the sum of its codes grows, so `codeSums` (tags x bits) is all that is needed.
 */
export function reassign(codeSums: Dense, codebook: Dense, random: Random): Dense {
  const centres = dense(codeSums.rows, codeSums.columns);
  for (let first = 0; first < centres.columns; first += HEAD_BITS) {
    const partOf = (matrix: Dense, row: number) => rowOf(matrix, row).subarray(first, first + HEAD_BITS);
    const free = Array.from({ length: codebook.rows }, (_, row) => partOf(codebook, row));
    for (const tag of sampleIndices(centres.rows, centres.rows, random)) {
      const sums = partOf(codeSums, tag);
      const gains = free.map((part) => part.reduce((gain, sign, bit) => gain + sign * sums[bit], 0));
      partOf(centres, tag).set(free.splice(gains.indexOf(Math.max(...gains)), 1)[0]);
    }
  }
  return centres;
}

/** The mean loss over the rows of `V`, and its gradient in them. */
export function centreLoss(
  V: Dense,
  tags: Examples['tags'],
  centres: Dense,
  { margin, quantization }: Pick<CrhParams, 'margin' | 'quantization'>,
): { loss: number; gradient: Dense } {
  const { rows, columns: bits } = V;
  const scale = Math.max(LEAST_SCALE, Math.SQRT2 * Math.log(centres.rows - 1));
  const products = linearKernel(V, centres);
  const gradient = dense(rows, bits);
  let loss = 0;
  for (const [i, own] of tags.entries()) {
    const [v, slopes] = [rowOf(V, i), rowOf(gradient, i)];
    const square = v.reduce((sum, value) => sum + value * value, 1e-12);
    const lengths = Math.sqrt(square * bits);
    const cosines = rowOf(products, i).map((product) => product / lengths);
    const odds = cosines.map((cosine, tag) => Math.exp(scale * (cosine - (own.includes(tag) ? margin : 0))));
    const total = odds.reduce((sum, value) => sum + value);
    for (const [tag, cosine] of cosines.entries()) {
      const target = own.includes(tag) ? 1 / own.length : 0;
      const slope = (scale * (odds[tag] / total - target)) / rows;
      loss -= (target * Math.log(odds[tag] / total)) / rows;
      for (let bit = 0; bit < bits; bit++) {
        slopes[bit] += slope * (centres.data[tag * bits + bit] / lengths - (cosine * v[bit]) / square);
      }
    }
    for (let bit = 0; bit < bits; bit++) {
      const squashed = Math.tanh(v[bit]);
      const gap = squashed - Math.sign(squashed);
      loss += (quantization * gap * gap) / (rows * bits);
      slopes[bit] += (2 * quantization * gap * (1 - squashed * squashed)) / (rows * bits);
    }
  }
  return { loss, gradient };
}

/** An item with several tags is shared between them. */
function addCodes(codeSums: Dense, V: Dense, tags: Examples['tags']): void {
  for (const [i, own] of tags.entries()) {
    for (const sums of own.map((tag) => rowOf(codeSums, tag))) {
      for (let bit = 0; bit < V.columns; bit++) sums[bit] += Math.sign(V.data[i * V.columns + bit]) / own.length;
    }
  }
}

const isReassignedAfter = (epoch: number) => epoch <= 20 || epoch % 5 === 0;

export const crh: Hash<CrhParams, Network> = {
  async train(examples, { params, random, pause }) {
    const { classes } = examples;
    const tagged = [...examples.tags.keys()].filter((item) => examples.tags[item].length > 0);
    const encoder = startNetwork(examples.items, params, random);
    const step = adam(parametersOf(encoder), { momentum: 0.5, decay: 1e-5 });
    const codebook = drawCodebook(2 * classes, params.bits, random);
    let centres = dense(classes, params.bits, codebook.data.subarray(0, classes * params.bits));
    for (let epoch = 0; epoch < params.epochs; epoch++) {
      const order = drawFrom(tagged, tagged.length, random);
      const codeSums = dense(classes, params.bits);
      for (let first = 0; first < order.length; first += BATCH) {
        const { items, tags } = takeExamples(examples, order.slice(first, first + BATCH));
        const pass = passThrough(encoder, items);
        const { gradient } = centreLoss(pass.output, tags, centres, params);
        step(backward(encoder, pass, gradient).parameters, params.rate * cosineDecay(epoch / params.epochs));
        addCodes(codeSums, pass.output, tags);
        await pause();
      }
      if (isReassignedAfter(epoch + 1)) centres = reassign(codeSums, codebook, random);
    }
    return { encoder };
  },
  project: projectByNetwork,
};
