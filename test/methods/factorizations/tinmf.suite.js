import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { Alignment } from '../../../src/methods/factorizations/alignment.js';
import { tinmfRules } from '../../../src/methods/factorizations/tinmf.js';
import { stackViews } from '../../../src/methods/shared/stack.js';
import { tableFrame } from '../../../src/windows/table-frame.js';
import { describeOnBackends } from '../../support/backends.js';
import { clusterAll, DAY, frameOfCurves, HOUR } from '../../support/frames.js';
import { expectNear, matrix, sum, transpose } from '../../support/reference.js';
import {
  ariOf,
  bench,
  contextOf,
  expectNeverRises,
  fitWith,
  nextV,
  nextW,
  smallReadings,
  squaredError,
} from './harness.js';
import { wrongClocks } from './scenarios.js';

const alignmentOf = (readings, params, grid) =>
  new Alignment(stackViews(frameOfCurves(readings, grid)), contextOf('tinmf', params).params);
const bump = (time) => 1 + 4 * Math.exp(-(((time - 20) / 4) ** 2));
const lagged = (lags, grid = [...new Array(41).keys()]) => lags.map((lag) => grid.map((time) => bump(time - lag)));
const centred = (values) => Array.from(values, (value) => value - sum([...values]) / values.length);
const one = { clusters: 1 };

/** The cubic B-spline that is centred on zero. */
const spline = (t) => (Math.max(0, 2 - Math.abs(t)) ** 3 - 4 * Math.max(0, 1 - Math.abs(t)) ** 3) / 6;

/** Each station's unit curve and weights under its lag, as bins x stations, from the definition. */
function referenceCells({ stack: { views, stations }, lags }) {
  const n = stations.length;
  const columns = stations.map((_, j) => {
    const cells = views.flatMap(({ grid, Y, O }) =>
      Array.from(grid, (time) => {
        const near = (bin) => sum(matrix(1, 25, (_, k) => spline(time + lags[j] - k + 8) * spline(bin - k + 8)));
        const [total, weight] = [Y, O].map((A) => sum(Array.from(grid, (bin) => near(bin) * A[bin * n + j])));
        return { value: weight > 0 ? total / weight : 0, weight };
      }),
    );
    const total = sum(cells.map(({ weight }) => weight));
    const size = Math.sqrt(sum(cells.map(({ value, weight }) => weight * value ** 2)) / total);
    const observed = sum(views.map(({ counts }) => counts[j]));
    return [cells.map(({ value }) => value / size), cells.map(({ weight }) => (weight * observed) / total)];
  });
  return [0, 1].map((part) => transpose(columns.map((column) => column[part])));
}

describeOnBackends('the updates of tinmf', () => {
  it.each([
    ['as the lags move', 0.01],
    ['as NMF of unit curves, where lags are too dear', 1e9],
  ])('match float64 loops %s', (_, gamma) => {
    const params = { gamma, updates: 1 };
    const alignment = alignmentOf(smallReadings(), params);
    if (gamma < 1) alignment.lags.set([0.3, -1.2, 0, 2, 0.5, -0.7, 1.1, -2.4, 0.9]);
    const [before, [X, M]] = [[...alignment.lags], referenceCells(alignment)];
    const { W, V, begin, run } = bench('tinmf', tinmfRules(alignment), params);
    const got = run(begin({ W, V }));

    const curves = nextW(X, M, W, V);
    const loadings = nextV(X, M, curves, V);
    expectNear([got.W, got.V], [curves, loadings]);
    const after = [...alignment.lags];
    expect(after.some((lag, j) => lag !== before[j])).toBe(gamma < 1);
    const error = squaredError(...referenceCells(alignment), curves, loadings) / X.length;
    expectNear(got.objectives, error + gamma * Math.hypot(...after) ** 2);
  });
});

describe('tinmf', () => {
  beforeAll(() => useBackend('wasm'));

  it.each([
    ['values', 'slopes'],
    ['weights', 'weightSlopes'],
  ])('has derivatives of its %s that match finite differences, also at gaps and edges', (part, slopes) => {
    const alignment = alignmentOf({ x: lagged([12, -14]).map((curve) => curve.with(30, NaN)) }, {});
    const [early, late] = [-1e-4, 1e-4].map((nudge) => [...alignment.read(0, 1.4 + nudge)[part]]);
    expectNear(
      [...alignment.read(0, 1.4)[slopes]],
      late.map((value, i) => (value - early[i]) / 2e-4),
    );
  });

  it('never raises its objective, even on noise', async () => {
    expectNeverRises((await fitWith('tinmf', smallReadings(), { iterations: 12, tolerance: 0 })).objectives);
  });

  it('recovers shifts of one curve up to a common offset, and gives each curve back in its own time', async () => {
    const lags = [0, 0.3, -1.6, 2.2, -0.5, 1.25, -2.4];
    const curves = lagged(lags).map((curve, j) => curve.map((value) => 1 + (value - 1) * (1 + j / 4)));
    const result = await fitWith('tinmf', { x: curves }, {}, one);
    expectNear(centred(result.details.lag), centred(lags), 0.02);
    expectNear([...result.estimate(0, 3)], curves[3], 0.07);
    expect(result.details.amplitude[4] / result.details.amplitude[0]).toBeCloseTo(2, 1);
  });

  it('leaves aligned curves alone, and keeps within its bound', async () => {
    const aligned = await fitWith('tinmf', { x: lagged([0, 0, 0, 0]) }, {}, one);
    expect(Math.max(...aligned.details.lag.map(Math.abs))).toBeLessThan(0.01);
    const bounded = await fitWith('tinmf', { x: lagged([0, 0, 0, 0, 5]) }, { maxLag: 2 }, one);
    expect(bounded.details.lag[4]).toBe(2);
  });

  it('counts lags in mean steps on an uneven grid', async () => {
    const grid = Array.from({ length: 81 }, (_, bin) => bin / 2 + (bin % 2) * 0.2);
    const { details } = await fitWith('tinmf', frameOfCurves({ x: lagged([0, 0, 1, -1], grid) }, grid), {}, one);
    expectNear(centred(details.lag), [0, 0, 2, -2], 0.03);
  });

  it('finds the types and the lags of a network with wrong clocks', async () => {
    const { classes, readings, lags } = wrongClocks(seededRandom(10));
    const result = await fitWith('tinmf', readings);
    expect(ariOf(classes, result)).toBe(1);
    const errors = centred(lags.map((lag, j) => result.details.lag[j] - lag).filter((_, j) => classes[j] === 0));
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.4);
  });

  it("shows in a stream's assignments that a clock has jumped", async () => {
    const frameAt = (day, lags) => ({
      ...frameOfCurves(
        // Stations that all read the same would not be fitted.
        { x: lagged(lags).map((curve, j) => curve.map((value) => value * (1 + j / 100))) },
        Array.from({ length: 41 }, (_, bin) => day * DAY + (bin + 0.5) * HOUR),
      ),
      window: { startMs: day * DAY, endMs: day * DAY + 41 * HOUR, hopMs: 2 * DAY, binMs: HOUR },
    });
    const frames = [frameAt(0, [0, 0, 0, 0, 0, 0]), frameAt(2, [0, 0, 0, 0, 0, 8])];
    const [before, after] = await clusterAll(frames, { method: 'tinmf', clusters: 1, param: { 'max-lag': 10 } });
    expect(before.assignments[5].details.lag).toBeCloseTo(0, 1);
    expect(after.assignments[5].details.lag).toBeCloseTo(8, 0);
    expect(after.assignments[5].details.lagSeconds / 3600).toBeCloseTo(after.assignments[5].details.lag, 4);
  });

  it('refuses a table of features, which has no time to shift', async () => {
    const frame = tableFrame(
      ['a', 'b'],
      [
        {
          variable: 'iris',
          grid: [0, 1],
          rows: [
            [1, 2],
            [3, 5],
          ],
          ordered: false,
        },
      ],
    );
    await expect(fitWith('tinmf', frame)).rejects.toThrow(/"iris" is a table of features\. Use --method nmf/);
  });
});
