import { beforeAll, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { splineViewOf } from '../../../src/methods/functional/spline-view.js';
import { scaleView } from '../../../src/methods/shared/scaling.js';
import { fingerprintOf } from '../../../src/pipeline/fingerprint.js';
import { recordsOf } from '../../../src/tracking/output.js';
import {
  clusterAll,
  clustererOf,
  clustersOf,
  DAY,
  frameOfCurves,
  HOUR,
  simulate,
  WEEKLY,
} from '../../support/frames.js';
import { expectNear, matrix, nested, sum } from '../../support/reference.js';
import { plainStatistics } from '../../support/spline-problem.js';

beforeAll(() => useBackend('wasm'));

const AIMFC = { method: 'aimfc', clusters: 3 };
const viewOf = ({ views, window }, size) => splineViewOf(views[0], window, size, async () => {});

it.each([
  ['knots that divide the hop', DAY, 15],
  ['knots that do not', 5 * HOUR, 9],
])('slides its statistics to what the whole window gives, with %s', async (_, hopMs, size) => {
  const { frames } = simulate({ stations: 7 }, 6, { windowMs: 3 * DAY, hopMs, binMs: HOUR, graceMs: 0 });
  for (const frame of frames.slice(0, 3)) {
    const slid = await viewOf(frame, size);
    const { Y, O, offset, scale } = scaleView(frame.views[0]);
    const rows = (cells) => matrix(72, 7, (bin, j) => cells[bin * 7 + j]);
    for (const [name, plain] of Object.entries(plainStatistics(nested(slid.Phi), rows(Y), rows(O)))) {
      expectNear([...slid[name]], [...plain]);
    }
    expectNear([slid.offset, slid.scale], [offset, scale]);
    expect(await viewOf(structuredClone(frame), size)).toEqual(slid);
  }
});

it("reads only a hop's own bins", async () => {
  const [first, second] = simulate({ stations: 7, variables: 1 }, 8).frames;
  const fresh = await viewOf(structuredClone(second), 59);
  await viewOf(first, 59);
  // Rows are immutable, so nothing but a second reading of them could notice this.
  for (const row of first.views[0].Y) row.fill(Number.NaN);
  expect(await viewOf(second, 59)).toEqual(fresh);
});

it('follows a stream in a third of the iterations of a refit, and fits as well', async () => {
  const { frames } = simulate({ stations: 30, variables: 2 }, 14);
  const warm = (await clusterAll(frames, AIMFC)).at(-1).summary;
  const [{ summary: cold }] = await clusterAll(frames.slice(-1), AIMFC);
  expect(warm.iterations).toBeLessThanOrEqual(cold.iterations / 3);
  expect(warm.objective).toBeLessThanOrEqual(1.02 * cold.objective);
});

it("writes the patterns that the curves were made of, and each station's mix of them", async () => {
  const bump = (hour, at) => 10 * Math.exp(-(((hour - at) / 2) ** 2));
  const morning = Array.from({ length: 11 }, (_, j) => j / 10);
  const curves = matrix(11, 24, (j, hour) => morning[j] * bump(hour, 6) + (1 - morning[j]) * bump(hour, 18));
  const clustering = await clustererOf({ ...AIMFC, param: { factors: 2, basis: 20 } }).update(
    frameOfCurves({ x: curves }),
  );
  const ofType = (wanted) => [...recordsOf(clustering, { patterns: true })].filter(({ type }) => type === wanted);
  const peaks = ofType('pattern').map(({ values }) => [
    values.indexOf(Math.max(...values)),
    Math.round(Math.max(...values)),
  ]);
  expect(peaks.toSorted(([a], [b]) => a - b)).toEqual([
    [6, 10],
    [18, 10],
  ]);
  const early = peaks.findIndex(([hour]) => hour === 6);
  for (const [j, { shares }] of ofType('mix').entries()) {
    expect(Math.abs(shares[early] - morning[j])).toBeLessThan(0.05);
    expect(sum(shares)).toBeCloseTo(1, 3);
  }
  expect([ofType('mix').length, [...recordsOf(clustering)].some(({ type }) => type === 'mix')]).toEqual([11, false]);
});

it('goes on from state of format version 1, with its clusters', async () => {
  const { frames, typesOf } = simulate({ stations: 24, variables: 1 }, 8);
  const earlier = clustererOf({ ...AIMFC, param: { basis: 30, factors: 3 } });
  const before = await earlier.update(frames[0]);
  const { method, tracker } = earlier.snapshot('simulated');
  const { stations, points, clusters } = method.followed;
  const readOut = { stations, points, clusters: clusters.clusters };
  const clusterer = clustererOf(AIMFC);
  clusterer.restore('simulated', { method: { factors: method.factors, readOut }, tracker });
  const after = await clusterer.update(frames[1]);
  expect([clustersOf(after), scoreClusters(typesOf(frames[1]), clustersOf(after)).ari]).toEqual([
    clustersOf(before),
    1,
  ]);

  const printOf = (param) => fingerprintOf(WEEKLY, { ...AIMFC, param });
  expect(printOf({ basis: 30 })).toEqual(printOf({}));
  expect(printOf({ basis: 59 })).toEqual({ ...printOf({}), '--param basis': '59' });
});
