import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { bridgeResiduals } from '../../../src/methods/filling/residuals.js';
import { Clusterer } from '../../../src/tracking/clusterer.js';
import { runCli, scratch } from '../../support/cli.js';
import { frameOfCurves } from '../../support/frames.js';

const random = seededRandom(2);
const weather = Array.from({ length: 120 }, () => gaussian(random));
const peers = [1, 2, 3, 4, 5].map((gain) => weather.map((w) => 20 + gain * w + 0.02 * gaussian(random)));
const GAP = Array.from({ length: 20 }, (_, i) => 50 + i);
const withGap = (curve) => curve.map((value, bin) => (GAP.includes(bin) ? NaN : value));
const errorInGap = (estimate, truth) => Math.hypot(...GAP.map((bin) => estimate[bin] - truth[bin])) / GAP.length ** 0.5;

const MODEL = { method: 'nmf', clusters: 2, param: { iterations: 20 }, seed: 0, minCoverage: 0.05 };
const cluster = (frame, options) => new Clusterer({ ...MODEL, fillMethod: 'mklaren', ...options }).update(frame);
const estimateOf = async (curves, options) => (await cluster(frameOfCurves({ x: curves }), options)).estimate(0, 0);

beforeAll(() => useBackend('wasm'));

describe('the virtual sensor', () => {
  it('learns a response that no linear model has', async () => {
    const truth = weather.map((w) => 20 + 3 * Math.abs(w));
    const curves = [withGap(truth), ...peers];
    const byModel = errorInGap(await estimateOf(curves, { fillMethod: 'model' }), truth);
    expect(errorInGap(await estimateOf(curves), truth)).toBeLessThan(0.5 * byModel);
  });

  it('follows signed readings below zero, though a neighbour shares the gap', async () => {
    const signed = peers.map((curve) => curve.map((value) => value - 20));
    const estimate = await estimateOf([withGap(signed[0]), withGap(signed[1]), ...signed.slice(2)]);
    expect(errorInGap(estimate, signed[0])).toBeLessThan(0.15);
  });

  it('does not go below zero where no reading does', async () => {
    const dip = (curve) => curve.map((value, bin) => (GAP.includes(bin) ? 0 : value));
    const estimate = await estimateOf([withGap(weather.map((w) => 4 + w)), ...peers.map(dip)]);
    expect(estimate[60]).toBe(0);
  });

  it('regresses on time when it has no neighbours', async () => {
    const truth = weather.map((_, bin) => 20 + 5 * Math.sin(bin / 25));
    const estimate = await estimateOf([withGap(truth), ...peers], { fillParam: { neighbours: 0 } });
    expect(errorInGap(estimate, truth)).toBeLessThan(0.5);
  });

  it('ignores what lies under the mask', async () => {
    const frame = frameOfCurves({ x: [withGap(peers[0]), peers[1].with(3, NaN), ...peers.slice(2)] });
    const [{ Y, O }] = frame.views;
    const garbled = { ...frame.views[0], Y: Y.map((row, bin) => row.map((y, j) => (O[bin][j] ? y : -1e6))) };
    const [plain, other] = [await cluster(frame), await cluster({ ...frame, views: [garbled] })];
    expect(other.estimate(0, 0)).toEqual(plain.estimate(0, 0));
  });

  it("keeps the model's estimate for a station with too few readings to learn from", async () => {
    const curves = [peers[0].map((value, bin) => (bin < 10 ? value : NaN)), ...peers.slice(1)];
    const estimate = await estimateOf(curves);
    expect(estimate).toHaveLength(120);
    expect(estimate).toEqual(await estimateOf(curves, { fillMethod: 'model' }));
  });

  it('pauses after each station with a gap', async () => {
    const pauses = { model: 0, mklaren: 0 };
    for (const fillMethod of Object.keys(pauses)) {
      const pause = async () => pauses[fillMethod]++;
      await estimateOf([...peers.slice(0, 3).map(withGap), ...peers.slice(3)], { fillMethod, pause });
    }
    expect(pauses.mklaren - pauses.model).toBe(3);
  });
});

describe('bridgeResiduals', () => {
  it('gives the conditional means of an autoregression', () => {
    // The one pair of neighbours, 2 and 1, has a correlation of 0.8.
    const bridged = bridgeResiduals(Float64Array.of(NaN, 2, 1, NaN, 3, NaN, NaN));
    const expected = [1.6, 2, 1, (0.8 * (1 + 3)) / 1.64, 3, 2.4, 1.92];
    expect([...bridged]).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });

  it('adds nothing where residuals do not persist', () => {
    expect([...bridgeResiduals(Float64Array.of(1, -1, 1, NaN))]).toEqual([1, -1, 1, 0]);
  });
});

describe('--fill-method', () => {
  const truth = weather.map((w) => 20 + 3 * Math.abs(w));
  const curves = [withGap(truth), ...peers];
  const csv = (rows) => rows.map((row) => `${row.join(',').replaceAll('NaN', '')}\n`).join('');
  const timeOf = (bin) => new Date(bin * 3_600_000).toISOString();
  const files = {
    fit: csv([['id', ...weather.keys()], ...curves.map((curve, j) => [`s${j}`, ...curve])]),
    run: csv([
      ['time', ...curves.map((_, j) => `s${j}`)],
      ...weather.map((_, bin) => [timeOf(bin), ...curves.map((curve) => curve[bin])]),
    ]),
  };
  const model = ['--method', 'nmf', '--clusters', '2', '--backend', 'wasm'];

  it.each([
    ['fit', []],
    ['run', ['--window', '5d', '--hop', '5d', '--bin', '1h']],
  ])('writes the estimates of %s', async (command, windows) => {
    const path = scratch({ 'x.csv': files[command] })('x.csv');
    const { code, records } = await runCli([command, path, ...model, ...windows, '--fill', '--fill-method', 'mklaren']);
    const estimates = records.filter(({ type }) => type === 'estimate').map(({ estimate }) => estimate);
    const expected = await estimateOf(curves);
    expect(code).toBe(0);
    expect(estimates).toEqual(GAP.map((bin) => expect.closeTo(expected[bin], 3)));
  });

  it('needs --fill', async () => {
    const { code, stderr } = await runCli([
      'fit',
      scratch({ 'x.csv': files.fit })('x.csv'),
      '--fill-method',
      'mklaren',
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Add --fill.')]);
  });

  it('has its parameters checked before any window', () => {
    const check = (options) => () => Clusterer.check({ ...MODEL, ...options });
    expect(check({ fillMethod: 'mklaren', fillParam: { rank: 0 } })).toThrow('Parameter rank of method mklaren');
    expect(check({ fillParam: { rank: 3 } })).toThrow('Add --fill-method mklaren');
  });
});
