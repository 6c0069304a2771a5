// The passes over every station, which run as WebAssembly, beside float64 loops.
import { expect, it } from 'vitest';
import { dense } from '../../../src/math/dense.js';
import { orthonormal } from '../../../src/math/linear.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { adjacencyOf } from '../../../src/methods/adaptive/adjacency.js';
import { blockOf } from '../../../src/methods/adaptive/blocks.js';
import { rowsOf } from '../../../src/methods/adaptive/rows.js';
import { samplingOf } from '../../../src/methods/adaptive/sample.js';
import { scoreAll } from '../../../src/methods/adaptive/scores.js';
import { frameOfCurves } from '../../support/frames.js';
import { expectNear, matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';

const denseOf = (rows) => dense(rows.length, rows[0].length, rows.flat());
const plain = (rows) => rows.map((row) => [...row]);

it('sums readings around knots without their spikes, keeps a lasting step, and weighs the sums', () => {
  const random = seededRandom('blocks');
  const curves = matrix(37, 24, () => (random() < 0.2 ? NaN : 50 + random()));
  curves[3].fill(50.5, 4, 10).fill(NaN, 5, 7)[7] = 500;
  curves[5][0] = -500;
  curves[8].fill(500, 12);
  const isSpike = (j, bin) => (j === 3 && bin === 7) || (j === 5 && bin === 0);
  const [view] = frameOfCurves({ x: curves }).views;
  const knots = { count: 9, spacing: 3, phase: 0, blocks: [0, 12].map((from) => [from, from + 12]) };
  const blocks = knots.blocks.map((range) => blockOf(view, knots, range, samplingOf(37).order));
  const centres = blocks.flatMap((block) => [...block.centres]);

  const weight = (knot, j, bin) =>
    Number.isNaN(curves[j][bin]) || isSpike(j, bin) ? 0 : Math.max(0, 1 - Math.abs(bin / 3 - knot));
  const around = (value) =>
    matrix(9, 37, (knot, j) => sum(centres.map((_, bin) => weight(knot, j, bin) * (value(j, bin) || 0))));
  const [sums, masses] = [around((j, bin) => curves[j][bin] - centres[bin]), around(() => 1)];
  const usual = masses.map((row) => sum(row) / row.filter((mass) => mass > 0).length);
  const rows = rowsOf(knots, blocks, samplingOf(37));
  expectNear(
    plain(rows.map(({ known }) => known)),
    zip((total, mass, knot) => total / Math.max(mass, usual[knot]), sums, masses),
  );
  expectNear(
    plain(rows.map(({ unknown }) => unknown)),
    zip((mass, knot) => Math.max(0, 1 - mass / usual[knot]), masses),
  );

  const readings = curves.map((curve) => curve.slice(0, 12).filter(Number.isFinite));
  const steps = readings.map((own) => own.slice(1).map((value, at) => Math.abs(value - own[at])));
  expectNear([...blocks[0].travel], steps.map(sum));
  expect([...blocks[0].steps]).toEqual(steps.map(({ length }) => length));
});

it.each([1, 3])('scores every station after %i completions', async (rounds) => {
  const random = seededRandom('scores');
  const [known, unknown] = [matrix(40, 2101, () => gaussian(random)), matrix(40, 2101, random)];
  const [curves, start] = [matrix(40, 3, () => random() / 4), matrix(2101, 3, random)];
  const scales = Float32Array.from(known, random);
  const U = orthonormal(denseOf(curves), random);
  let [Vt, Z] = [transpose(start)];
  for (let round = 0; round < rounds; round++) {
    Z = zip((k, u, fit, i) => k * scales[i] + u * fit, known, unknown, product(curves, Vt));
    Vt = product(transpose(nested(U)), Z);
  }
  const rows = known.map((row, i) => ({ known: Float32Array.from(row), unknown: Float32Array.from(unknown[i]) }));
  const completion = { curves: denseOf(curves), start: denseOf(start), rounds };
  const { V, misfit } = await scoreAll({ rows, scales }, U, completion, async () => {});
  expectNear(nested(V), transpose(Vt));
  expectNear([...misfit], transpose(zip((z, fit) => (z - fit) ** 2, Z, product(nested(U), Vt))).map(sum));
});

it('multiplies by the normalized adjacency, counting repeated edges', () => {
  const graph = { size: 4, from: [0, 1, 1, 2, 3], to: [1, 0, 2, 3, 0] };
  const W = matrix(
    4,
    4,
    (a, b) => graph.from.filter((c, e) => (c === a && graph.to[e] === b) || (c === b && graph.to[e] === a)).length,
  );
  const vectors = matrix(4, 6, seededRandom('vectors'));
  const normalized = zip((w, a, b) => w / Math.sqrt(sum(W[a]) * sum(W[b])), W);
  expectNear(nested(adjacencyOf(graph).multiply(denseOf(vectors))), product(normalized, vectors));
});
