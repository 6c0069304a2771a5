import { type Dense, dense, rowOf, squaredDistance, tabulate } from '../../math/dense.js';
import { type Random, sampleIndices } from '../../math/random.js';

// The codewords of star-shl: rows of -1 and 1, those of one tag together. `scores` is items x bits.

const DRAWS = 20;
const PROXIMAL_STEPS = 50;

/** Each bit halves the tags, and the closest two tags are as far apart as a few draws can make them. */
export function startCodewords(tags: number, perTag: number, bits: number, random: Random): Dense {
  const draws = Array.from({ length: DRAWS }, () => {
    const orders = Array.from({ length: bits }, () => sampleIndices(tags, tags, random));
    const words = tabulate(tags, bits, (tag, bit) => (orders[bit][tag] < tags / 2 ? 1 : -1));
    const apart = tabulate(tags, tags, (a, b) => (a < b ? squaredDistance(words, a, words, b) : Infinity));
    return { words, least: apart.data.reduce((a, b) => Math.min(a, b)) };
  });
  const { words } = draws.reduce((best, draw) => (draw.least > best.least ? draw : best));
  // A tag's further codewords differ from its first in about one bit of eight.
  const flip = (row: number) => (row % perTag > 0 && random() < 1 / 8 ? -1 : 1);
  return tabulate(tags * perTag, bits, (row, bit) => flip(row) * words.data[Math.floor(row / perTag) * bits + bit]);
}

/** At least the Hamming distance between the signs of `score` and the codeword. */
export function hingeDistance(score: Float64Array, codeword: Float64Array): number {
  let sum = 0;
  for (let bit = 0; bit < score.length; bit++) sum += Math.max(0, 1 - codeword[bit] * score[bit]);
  return sum;
}

/** A subgradient in the codewords of every item's hinge distance to the one it is assigned. */
export function hingeGradient(codewords: Dense, scores: Dense, assigned: readonly number[]): Dense {
  const { rows, columns: bits } = codewords;
  const gradient = dense(rows, bits);
  for (const [item, word] of assigned.entries()) {
    for (let bit = 0; bit < bits; bit++) {
      const score = scores.data[item * bits + bit];
      if (codewords.data[word * bits + bit] * score < 1) gradient.data[word * bits + bit] -= score;
    }
  }
  return gradient;
}

/** The proximal map of `step` times the distances within each tag's codewords, as the average of those of the pairs. */
export function fused(codewords: Dense, perTag: number, step: number): Dense {
  const pairs = (perTag * (perTag - 1)) / 2;
  const result = dense(codewords.rows, codewords.columns, codewords.data);
  for (let i = 0; i < codewords.rows; i++) {
    for (let j = i - (i % perTag); j < i; j++) {
      const share = Math.min((step * pairs) / (Math.sqrt(squaredDistance(codewords, i, codewords, j)) || 1), 1 / 2);
      for (const [bit, value] of rowOf(codewords, i).entries()) {
        const move = (share * (codewords.data[j * codewords.columns + bit] - value)) / pairs;
        rowOf(result, i)[bit] += move;
        rowOf(result, j)[bit] -= move;
      }
    }
  }
  return result;
}

/** Accelerated proximal subgradient steps on codewords that may lie anywhere between -1 and 1. */
function relax(start: Dense, scores: Dense, assigned: readonly number[], perTag: number, pull: number): Dense {
  const step = start.rows / (4 * scores.rows);
  let [point, last] = [start, start];
  for (let k = 1; k <= PROXIMAL_STEPS; k++) {
    const slopes = hingeGradient(point, scores, assigned).data;
    const moved = { ...point, data: point.data.map((value, at) => value - step * slopes[at]) };
    const clipped = fused(moved, perTag, step * pull).data.map((value) => Math.max(-1, Math.min(1, value)));
    point = { ...start, data: clipped.map((value, at) => value + ((k - 1) / (k + 2)) * (value - last.data[at])) };
    last = { ...start, data: clipped };
  }
  return last;
}

/** Positive where 1 costs less than -1. */
function preferences({ rows, columns: bits }: Dense, scores: Dense, assigned: readonly number[]): Dense {
  const savings = dense(rows, bits);
  for (const [at, score] of scores.data.entries()) {
    savings.data[assigned[Math.floor(at / bits)] * bits + (at % bits)] +=
      Math.max(0, 1 + score) - Math.max(0, 1 - score);
  }
  return savings;
}

/** `pull` is lambda 2 / lambda 1. A bit that would be the same in every codeword costs nothing, and is refused. */
export function nextCodewords(words: Dense, scores: Dense, assigned: readonly number[], perTag: number, pull: number) {
  const { rows, columns: bits } = words;
  const { data } = perTag === 1 ? preferences(words, scores, assigned) : relax(words, scores, assigned, perTag, pull);
  const signs = data.map((value, at) => Math.sign(value) || words.data[at]);
  const varies = Array.from({ length: bits }, (_, bit) =>
    assigned.some((word) => signs[word * bits + bit] !== signs[assigned[0] * bits + bit]),
  );
  return tabulate(rows, bits, (row, bit) => (varies[bit] ? signs : words.data)[row * bits + bit]);
}
