import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { dense, rowOf, tabulate, takeRows } from '../../../src/math/dense.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { checkParams } from '../../../src/methods/params.js';
import { findRetrieval, retrievalMethods } from '../../../src/methods/retrieval/catalog.js';
import { bitWeights, codeDistance, distanceTables, packSigns } from '../../../src/methods/retrieval/codes.js';
import { fused, hingeDistance, hingeGradient } from '../../../src/methods/retrieval/codewords.js';
import { centreLoss, drawCodebook, reassign } from '../../../src/methods/retrieval/crh.js';
import { relaxedLoss, tripletLoss } from '../../../src/methods/retrieval/drsch.js';
import { overlapsOf } from '../../../src/methods/retrieval/examples.js';
import { turn } from '../../../src/methods/retrieval/itq.js';
import { loadingForces, objective, problemOf, startFactors, updates } from '../../../src/methods/retrieval/nmf-hash.js';
import { fitMetrics, metricOf, nextWeights, pairLoss } from '../../../src/methods/retrieval/r2lml.js';
import { randomRotation } from '../../../src/methods/retrieval/rotation.js';
import { rounds } from '../../../src/methods/retrieval/star-shl.js';
import { describeOnBackends } from '../../support/backends.js';
import { expectGradient } from '../../support/gradients.js';
import { expectNear, matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';

const normal = (rows, columns, seed = 0) => {
  const random = seededRandom('normal', seed);
  return tabulate(rows, columns, () => gaussian(random));
};
const cloud = (rows, seed) => {
  const noise = normal(rows, 6, seed);
  return tabulate(rows, 6, (i, c) => Number(c >> 1 === i % 3) - 1 / 3 + 0.2 * noise.data[6 * i + c]);
};
const pause = async () => {};
const trainingOf = (id, given = {}) => ({
  params: checkParams(findRetrieval(id), given),
  random: seededRandom(0),
  pause,
});
const identity = (n) => matrix(n, n, (i, j) => Number(i === j));
const squared = (a, b) => sum(a.map((value, c) => (value - b[c]) ** 2));

/** Three kinds of item; the last third has no tags. */
const examples = {
  items: cloud(45, 1),
  tags: matrix(45, 1, (i) => i % 3).map((own, i) => (i < 30 ? own : [])),
  classes: 3,
};
const queries = cloud(9, 2);
const mixedTags = [[0], [0], [1], [1], [2], [0, 2]];

/** Parameters that the method lacks are left out. */
function briefTraining({ id, params }, given) {
  const brief = Object.entries({ bits: 16, hidden: 16, iterations: id === 'star-shl' ? 3 : 40, ...given });
  return trainingOf(id, Object.fromEntries(brief.filter(([name]) => name in params)));
}

/** Queries x items. */
async function distancesBy(entry, { examples, queries }, given) {
  const [method, training] = [await entry.load(), briefTraining(entry, given)];
  if (entry.kind === 'reranking')
    return (await method(examples, queries, training)).map((metric) => [...metric(examples.items)]);
  const model = structuredClone(await method.train(examples, training));
  const codes = packSigns(method.project(model, examples.items));
  return nested(method.project(model, queries)).map((projection) => {
    const tables = distanceTables(projection, bitWeights(16, method.weightsOf?.(model)));
    return examples.tags.map((_, row) => codeDistance(tables, codes, row));
  });
}

/** The share of each query's ten nearest items that are of its kind. */
function precisionOf(distances) {
  const nearest = distances.map((row) => [...row.keys()].sort((a, b) => row[a] - row[b]).slice(0, 10));
  return (
    sum(nearest.map((items, query) => items.filter((item) => item % 3 === query % 3).length / 10)) / nearest.length
  );
}

const learners = retrievalMethods.filter(({ load }) => load);

describeOnBackends('every search method', () => {
  it.each(learners)("$id puts a query's kind first, repeats itself and leaks nothing", async (entry) => {
    const before = tf.memory().numTensors;
    const distances = await distancesBy(entry, { examples, queries });
    expect(precisionOf(distances)).toBeGreaterThan(0.85);
    expect(await distancesBy(entry, { examples, queries })).toEqual(distances);
    expect(tf.memory().numTensors).toBe(before);
  });
});

// Where the kinds lie far apart, even a random projection finds them.
describe('every search method learns:', () => {
  beforeAll(() => useBackend('wasm'));

  /** The kinds differ in two quiet coordinates, beside four loud ones that say nothing. */
  const hidden = (rows, seed) => {
    const noise = normal(rows, 6, seed);
    const quiet = (i, c) => 0.25 * Math.cos((2 * Math.PI * i) / 3 + (c * Math.PI) / 2);
    return tabulate(rows, 6, (i, c) => (c < 2 ? quiet(i, c) : 0) + (c < 2 ? 0.03 : 0.5) * noise.data[6 * i + c]);
  };
  const task = { examples: { ...examples, items: hidden(45, 1) }, queries: hidden(15, 2) };
  /** So few items need long steps, and guesses that count. */
  const bold = { rate: 0.03, guessCost: 1000 };
  const oneStep = { iterations: 1, epochs: 1, steps: 1 };

  it.each(learners.filter(({ needsTags }) => needsTags))(
    '$id finds kinds that the plain distance misses, and not by its first step alone',
    async (entry) => {
      const plain = nested(task.queries).map((query) =>
        nested(task.examples.items).map((item) => squared(query, item)),
      );
      const [first, last] = [await distancesBy(entry, task, oneStep), await distancesBy(entry, task, bold)];
      expect(precisionOf(last)).toBeGreaterThan(precisionOf(plain) + 0.3);
      expect(precisionOf(last)).toBeGreaterThan(precisionOf(first));
    },
  );

  it.each(learners.filter(({ needsTags }) => !needsTags))(
    '$id brings its outputs nearer to their signs',
    async (entry) => {
      const hash = await entry.load();
      const cosineAfter = async (given) => {
        const { data } = hash.project(await hash.train(examples, briefTraining(entry, given)), examples.items);
        return sum([...data].map(Math.abs)) / Math.hypot(...data) / Math.sqrt(data.length);
      };
      expect(await cosineAfter()).toBeGreaterThan((await cosineAfter(oneStep)) + 0.01);
    },
  );
});

describe('the invariants of', () => {
  beforeAll(() => useBackend('wasm'));

  it('codes: a lookup is the weighted sum over differing bits, and a cut never lengthens it', () => {
    const [a, b] = nested(normal(2, 24));
    const learnt = Float64Array.from(a, (_, bit) => 24 - bit);
    const lookUp = (weights) => codeDistance(distanceTables(a, weights), packSigns(dense(1, 24, b)), 0);
    const differs = a.map((value, bit) => Number(value > 0 !== b[bit] > 0));
    expect(lookUp(bitWeights(24))).toBe(sum(differs));
    for (const cut of [5, 8, 24]) {
      expect(lookUp(bitWeights(24, learnt, cut))).toBe(sum(differs.slice(0, cut).map((one, bit) => one * learnt[bit])));
    }
  });

  it('itq: each turn is a rotation that loses no more', () => {
    const loss = (R) => sum(zip((v) => (Math.abs(v) - 1) ** 2, product(nested(examples.items), nested(R))));
    let R = randomRotation(6, 8, seededRandom(0));
    for (let step = 0; step < 3; step++) {
      const next = turn(examples.items, R);
      expect(loss(next)).toBeLessThan(loss(R));
      expectNear(product(nested(next), transpose(nested(next))), identity(6));
      R = next;
    }
  });

  it('nmf-hash: the exact steps never raise the objective, and the forces on V are its gradient', () => {
    const { params, random } = trainingOf('nmf-hash', { bits: 8 });
    tf.tidy(() => {
      const problem = problemOf(tabulate(20, 6, random), params);
      const factors = startFactors(problem, random);
      const valueAt = (change) => objective(problem, { ...factors, ...change }).arraySync();
      for (const name of [...'UVPBRUVPBR']) {
        const before = valueAt();
        factors[name] = updates[name](problem, factors);
        if (name !== 'V') expect(valueAt(), name).toBeLessThanOrEqual(before * (1 + 1e-5));
      }
      const { up, down } = loadingForces(problem, factors);
      const V = Float64Array.from(factors.V.dataSync());
      const slopes = tf.mul(tf.sub(down, up), 2).dataSync();
      expectGradient(() => valueAt({ V: tf.tensor2d([...V], [20, 8]) }), V, slopes, { step: 0.02, tolerance: 0.01 });
      const R = factors.R.arraySync();
      expectNear(product(R, transpose(R)), identity(8));
      expect(Math.min(...V, ...factors.U.dataSync())).toBeGreaterThanOrEqual(0);
    });
  });

  it('drsch: the loss is the sum over triplets, with the right gradients', () => {
    const [V, w, S] = [normal(6, 8), normal(1, 8, 1).data, overlapsOf(mixedTags)];
    const [Z, overlap] = [nested(V), nested(S)];
    const terms = Z.map((anchor, a) =>
      matrix(6, 6, (p, n) =>
        p !== a && overlap[a][p] > overlap[a][n] ? Math.max(squared(anchor, Z[p]) - squared(anchor, Z[n]), -4) : 0,
      ),
    );
    expectNear(
      tripletLoss(V, S, 0.3).loss,
      sum(terms) + 0.15 * sum(zip((s, i, j) => s * squared(Z[i], Z[j]), overlap)),
      1e-5,
    );
    const at = () => relaxedLoss(V, w, S, 2, 0.3);
    expectGradient(() => at().loss, V.data, at().atOutput.data, { step: 1e-4, tolerance: 1e-3 });
    expectGradient(() => at().loss, w, at().atWeights, { step: 1e-4, tolerance: 1e-3 });
  });

  it('dsch: satisfied triplets add no gradient', () => {
    const Z = tabulate(4, 8, (i) => (i < 2 ? 1 : -1));
    expect(tripletLoss(Z, overlapsOf(mixedTags.slice(0, 4)), 0).gradient.data.every((slope) => slope === 0)).toBe(true);
  });

  it('bs-drsch: bits come in the order of their weights', async () => {
    const hash = await findRetrieval('bs-drsch').load();
    const weights = [
      ...hash.weightsOf(await hash.train(examples, trainingOf('bs-drsch', { bits: 8, iterations: 10 }))),
    ];
    expect(weights).toEqual(weights.toSorted((a, b) => b - a));
    expect(weights[0]).toBeGreaterThan(weights[7]);
  });

  it("crh: centres take distinct parts of the codebook, and the loss ignores an output's length", () => {
    const codebook = drawCodebook(6, 16, seededRandom(0));
    const centres = reassign(
      tabulate(3, 16, () => 1),
      codebook,
      seededRandom(0),
    );
    for (const first of [0, 8]) {
      const partsOf = (words) => nested(words).map((word) => word.slice(first, first + 8).join());
      expect(partsOf(codebook)).toEqual(expect.arrayContaining(partsOf(centres)));
      expect(new Set(partsOf(centres)).size).toBe(3);
    }
    expect(reassign(takeRows(codebook, [4, 1, 5]), codebook, seededRandom(0))).toEqual(takeRows(codebook, [4, 1, 5]));
    const V = normal(6, 16);
    const at = (outputs, quantization) => centreLoss(outputs, mixedTags, centres, { margin: 0.2, quantization });
    expectGradient(() => at(V, 0.5).loss, V.data, at(V, 0.5).gradient.data, { step: 1e-4, tolerance: 1e-3 });
    expectNear(at({ ...V, data: V.data.map((value) => 5 * value) }, 0).loss, at(V, 0).loss);
  });

  it('star-shl: the hinge bounds the Hamming distance, and fusing keeps the mean', () => {
    const [scores, words] = [normal(5, 8), normal(4, 8, 1)];
    const signs = rowOf(words, 0).map(Math.sign);
    const hamming = rowOf(scores, 0).filter((score, bit) => score * signs[bit] < 0).length;
    expect(hingeDistance(rowOf(scores, 0), signs)).toBeGreaterThanOrEqual(hamming);
    const assigned = [0, 1, 1, 2, 3];
    const loss = () => sum(assigned.map((word, item) => hingeDistance(rowOf(scores, item), rowOf(words, word))));
    expectGradient(loss, words.data, hingeGradient(words, scores, assigned).data);
    const [before, after] = [words, fused(words, 2, 0.3)].map(nested);
    expectNear(transpose(after.slice(0, 2)).map(sum), transpose(before.slice(0, 2)).map(sum));
    expect(squared(after[0], after[1])).toBeLessThan(squared(before[0], before[1]));
  });

  it('star-shl: each round keeps its constraints, and the objective never rises', async () => {
    const objectives = [];
    for await (const { assigned, codewords, machines } of rounds(
      examples,
      1,
      trainingOf('star-shl', { bits: 8, cost: 2, guessCost: 2 }),
    )) {
      expect(assigned.slice(0, 30)).toEqual(examples.tags.flat());
      for (const { theta, duals } of machines) {
        expect(Math.hypot(...theta)).toBeCloseTo(1);
        expect(sum([...duals])).toBeCloseTo(0);
        expect(Math.max(...duals.map(Math.abs))).toBeLessThanOrEqual(2);
      }
      if (assigned.includes(-1)) continue;
      const hinges = assigned.map((word, item) =>
        hingeDistance(
          machines.map(({ scores }) => scores[item]),
          rowOf(codewords, word),
        ),
      );
      const norms = machines.map(({ squares, theta }) => [...squares].map((square, m) => square / theta[m] || 0));
      objectives.push(2 * sum(hinges) + sum(norms) / 2);
    }
    expect(objectives).toHaveLength(4);
    for (const [at, value] of objectives.slice(1).entries()) expect(value).toBeLessThan(objectives[at] * 1.01);
  });

  it('star-shl: a guessed codeword weighs less than a tag', async () => {
    const noisy = { ...examples, items: normal(45, 6) };
    let machines;
    for await ({ machines } of rounds(noisy, 1, trainingOf('star-shl', { bits: 8 })));
    const largest = (from, to) =>
      Math.max(...machines.flatMap(({ duals }) => [...duals.slice(from, to).map(Math.abs)]));
    expect(largest(30, 45)).toBeCloseTo(0.1);
    expect(largest(0, 30)).toBeGreaterThan(0.5);
  });

  describe('r2lml', () => {
    const [X, tags] = [cloud(15, 3), examples.tags.slice(0, 12)];
    const fitOn = (rows, params) =>
      fitMetrics(takeRows(X, [...new Array(rows).keys()]), tags, trainingOf('e-r2lml', params));

    it('has the right gradient, and weights on the simplex that lower the cost', async () => {
      const fitted = await fitOn(12, { epochs: 1, steps: 1 });
      const model = { ...fitted, g: tabulate(12, 2, (n, k) => (k === n % 2 ? 0.6 : 0.4)) };
      const [L] = model.maps;
      expectGradient(() => pairLoss(model, 0, L, 1).loss, L.data, pairLoss(model, 0, L, 1).gradient().data, {
        step: 1e-4,
        tolerance: 1e-3,
      });
      const g = await nextWeights(model, pause);
      const costWith = (weights) => sum(model.maps.map((map, k) => pairLoss({ ...model, g: weights }, k, map, 1).loss));
      expect(costWith(g)).toBeLessThan(costWith(model.g));
      expectNear(nested(g).map(sum), new Array(12).fill(1));
      expect(Math.min(...g.data)).toBeGreaterThanOrEqual(0);
    });

    it('is a Mahalanobis metric with one map, which a heavy penalty takes to zero', async () => {
      const model = await fitOn(12, { metrics: 1 });
      const Z = product(nested(X), nested(model.maps[0]));
      expectNear(
        [...metricOf(model, takeRows(X, [0]), 'pair')(X)],
        Z.map((z) => squared(z, Z[0])),
      );
      expect(Math.hypot(...(await fitOn(12, { shrinkage: 1e6 })).maps[0].data)).toBe(0);
    });

    it('links queries to their own kind from the first round on', async () => {
      const { s } = await fitMetrics(cloud(42, 3), tags, trainingOf('t-r2lml', { epochs: 1 }));
      const links = (isAlike) => sum(zip((link, m, n) => link * (m >= 12 && (m % 3 === n % 3) === isAlike), nested(s)));
      expect(links(false)).toBeLessThan(0.2 * links(true));
    });

    it('links each query to something, and leaves the tagged pairs alone', async () => {
      const s = nested((await fitOn(15)).s);
      expect(s).toEqual(transpose(s));
      expect(s.slice(0, 12).map((row) => row.slice(0, 12))).toEqual(nested(overlapsOf(tags)));
      for (const row of s.slice(12)) expect(sum(row)).toBeGreaterThanOrEqual(2);
    });
  });
});
