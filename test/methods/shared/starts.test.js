import { SingularValueDecomposition } from 'ml-matrix';
import { expect, it } from 'vitest';
import { dense } from '../../../src/math/dense.js';
import { kmeans } from '../../../src/math/kmeans.js';
import { seededRandom } from '../../../src/math/random.js';
import { partitionCurves } from '../../../src/methods/shared/curve-partition.js';
import { warmStart } from '../../../src/methods/shared/factor-starts.js';
import { nndsvd } from '../../../src/methods/shared/nndsvd.js';
import { stackViews } from '../../../src/methods/shared/stack.js';
import { describeOnBackends } from '../../support/backends.js';
import { fitFactors, squares } from '../../support/factor-problem.js';
import { clustererOf, frameOfCurves, simulate } from '../../support/frames.js';
import { expectNear, matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';

const random = seededRandom('starts');
const asDense = (rows) => dense(rows.length, rows[0].length, rows.flat());
const positive = (rows, columns) => matrix(rows, columns, () => random() ** 3);
/** Stations x bins, of rank 4 plus a little noise. */
const curves = zip((y) => y + 0.01 * random(), product(positive(25, 4), positive(4, 18)));

function startOf(rows, rank, variant, seed = 0) {
  const { W, V } = nndsvd(asDense(rows), rank, variant, seededRandom(seed));
  return { W: nested(W), V: nested(V) };
}
const errorOf = (rows, { W, V }) => Math.sqrt(squares(zip((y, fit) => y - fit, rows, product(V, transpose(W)))));

describeOnBackends('nndsvd', () => {
  const svd = new SingularValueDecomposition(curves);

  it("gives the factors of the paper's table 1, taken from a full SVD in float64", () => {
    const columns = svd.diagonal.slice(0, 4).map((value, c) => {
      const pair = [svd.rightSingularVectors.getColumn(c), svd.leftSingularVectors.getColumn(c)];
      const sections = [1, -1].map((sign) => pair.map((vector) => vector.map((x) => Math.max(0, sign * x))));
      const mass = ([w, v]) => Math.hypot(...w) * Math.hypot(...v);
      const [kept] = sections.sort((a, b) => mass(b) - mass(a));
      return kept.map((part) => part.map((x) => (Math.sqrt(value * mass(kept)) * x) / Math.hypot(...part)));
    });
    const { W, V } = startOf(curves, 4, 'nndsvd');
    expectNear([transpose(W), transpose(V)], transpose(columns), 1e-3);
  });

  it("keeps within the error bounds of the paper's proposition 6", () => {
    const [least, error] = [Math.hypot(...svd.diagonal.slice(3)), errorOf(curves, startOf(curves, 3, 'nndsvd'))];
    expect(error).toBeGreaterThanOrEqual(least);
    expect(error).toBeLessThanOrEqual(least + 2 * sum(svd.diagonal.slice(1, 3)));
  });

  it('is exact for blocks of rank one', () => {
    const blocks = matrix(9, 12, (j, i) => (j % 3 === i % 3 ? (1 + j) * (1 + (i % 5)) : 0));
    const { W, V } = startOf(blocks, 3, 'nndsvd');
    expectNear(product(V, transpose(W)), blocks);
  });

  it('fills only the zeros: nndsvda with the mean, nndsvdar with up to a hundredth of it, by the seed', () => {
    const entriesOf = (variant, seed) => Object.values(startOf(curves, 4, variant, seed)).flat(2);
    const [plain, withMean, withDraws] = ['nndsvd', 'nndsvda', 'nndsvdar'].map((variant) => entriesOf(variant));
    const mean = sum(curves) / curves.flat().length;
    expect(plain).toContain(0);
    expectNear(
      withMean,
      plain.map((entry) => entry || mean),
    );
    expect(plain.every((entry, at) => (entry ? withDraws[at] === entry : withDraws[at] <= mean / 100))).toBe(true);
    expect(Math.min(...withDraws)).toBeGreaterThan(0);
    expect(entriesOf('nndsvd', 1)).toEqual(plain);
    expect(entriesOf('nndsvdar', 1)).not.toEqual(withDraws);
  });

  it('takes more factors than the data has rank, or than it has stations', () => {
    const rankOne = matrix(3, 6, (j, i) => (1 + j) * (1 + i));
    const { W, V } = startOf(rankOne, 5, 'nndsvd');
    expectNear(product(V, transpose(W)), rankOne);
  });

  it('leads a random start over the first iterations of nmf', async () => {
    const frame = frameOfCurves({ x: curves });
    const after = async (start) => (await fitFactors('nmf', { start, iterations: 5 }, frame)).objectives.at(-1);
    expect(await after('nndsvdar')).toBeLessThan((await after('random')) / 2);
  });
});

it('carries factors to the next window, where they fit about as well as they did in their own', async () => {
  const { frames } = simulate({ stations: 15, variables: 2 }, 9);
  const clusterer = clustererOf({ method: 'nmf', clusters: 3 });
  const { summary } = await clusterer.update(frames.at(-2));
  const { factors } = clusterer.snapshot('simulated').method;
  const stack = stackViews(frames.at(-1));
  const { W, V } = warmStart(stack, 3, factors);
  const model = product(nested(W), transpose(nested(V))).flat();
  expect(sum(model.map((fit, at) => stack.M[at] * (stack.Y[at] - fit) ** 2))).toBeLessThan(1.3 * summary.objective);
  expect(warmStart(stack, 4, factors)).toBeUndefined();
});

it('partitions long curves as plain k-means does, and never parts identical ones', () => {
  const long = asDense(positive(12, 80));
  const [narrowed, plain] = [partitionCurves, kmeans].map((partition) => partition(long, 3, seededRandom(0)));
  expect(narrowed).toEqual(plain);

  const twoKinds = positive(2, 40);
  const { clusters } = partitionCurves(asDense(matrix(6, 40, (j, i) => twoKinds[j % 2][i])), 4, seededRandom(0));
  expect(new Set(clusters).size).toBe(2);
});
