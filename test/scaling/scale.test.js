import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { scoreClusters } from '../../src/math/scores.js';
import { scaleFrame } from '../../src/scaling/scale.js';
import { clusterAll, clustererOf, clustersOf, DAY, HOUR, simulate } from '../support/frames.js';

beforeAll(() => useBackend('wasm'));

const SIZED = { stations: 24, variables: 2, sizes: 200, lacking: 0 };
const ariOf = (typesOf, clustering) => scoreClusters(typesOf(clustering.frame), clustersOf(clustering)).ari;

/** The frame with `change(value, station, bin)` applied to one of its views. */
const changed = (frame, v, change) => ({
  ...frame,
  views: frame.views.with(v, {
    ...frame.views[v],
    Y: frame.views[v].Y.map((row, bin) => row.map((value, j) => change(value, j, bin))),
  }),
});

describe('--scale auto', () => {
  const [even] = simulate({ ...SIZED, sizes: 1 }, 7).frames;
  const uneven = changed(even, 0, (value, j) => value * 1.3 ** j);
  const [first, second] = even.views.map(({ variable }) => variable);

  it('decides per variable, says why, and puts the choice in the window record', async () => {
    const told = [];
    const onScale = ({ scale, reason }, { variable }) => told.push([variable, scale, reason]);
    const clusterer = clustererOf({ clusters: 3, onScale });
    const { summary } = await clusterer.update(uneven);
    await clusterer.update(uneven);
    expect(summary.scales).toEqual({ [first]: 'shape', [second]: 'level' });
    expect(told).toEqual([
      [first, 'shape', expect.stringMatching(/swing \d{3} times as far/)],
      [second, 'level', expect.stringMatching(/swing 1\.\d times as far/)],
    ]);
  });

  it('stands by either choice when later weeks look otherwise', () => {
    const after = (before, now) => scaleFrame(now, 'auto', scaleFrame(before, 'auto').state).scales.get(first);
    expect([after(uneven, even), after(even, uneven)]).toEqual(['shape', 'level']);
  });

  it('looks again once the first few stations have become many', () => {
    const O = uneven.views[0].O.map((mask) => mask.map((observed, j) => (j < 3 ? observed : 0)));
    const early = scaleFrame({ ...uneven, views: [{ ...uneven.views[0], O }] }, 'auto');
    const later = scaleFrame(uneven, 'auto', early.state);
    expect([early.scales.get(first), later.scales.get(first), later.hasSwitched]).toEqual(['level', 'shape', true]);
  });

  it('is not swayed by spikes, or by one station in other units', () => {
    const spoilt = changed(even, 0, (value, j, bin) => (j === 0 ? 1000 * value : j < 8 && bin === 50 ? 1e5 : value));
    expect(scaleFrame(spoilt, 'auto').scales.get(first)).toBe('level');
  });
});

describe('--scale shape', () => {
  it("does not depend on any station's gain or offset", () => {
    const [frame] = simulate({ stations: 6, variables: 1, missing: 0 }, 7).frames;
    const shapes = (one) => scaleFrame(one, 'shape').frame.views[0].Y.flatMap((row) => [...row]);
    const plain = shapes(frame);
    const calibration = fc.tuple(fc.integer({ min: -4, max: 6 }), fc.integer({ min: -500, max: 500 }));
    fc.assert(
      fc.property(fc.array(calibration, { minLength: 6, maxLength: 6 }), (pairs) => {
        const other = shapes(changed(frame, 0, (value, j) => 10 ** pairs[j][0] * (value + pairs[j][1])));
        expect(Math.max(...other.map((value, at) => Math.abs(value - plain[at])))).toBeLessThan(1e-3);
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  it.each(['adaptive', 'kmeans', 'fnmf'])('lets %s find the types that size hides', async (method) => {
    const { frames, typesOf } = simulate({ ...SIZED, variables: 1 }, 7);
    const [[shape], [level]] = await Promise.all(
      ['auto', 'level'].map((scale) => clusterAll(frames, { method, clusters: 3, scale })),
    );
    expect(ariOf(typesOf, shape)).toBe(1);
    expect(ariOf(typesOf, level)).toBeLessThan(0.3);
  });

  it("gives estimates in each station's own units", async () => {
    const [frame] = simulate({ ...SIZED, missing: 0 }, 7).frames;
    const { Y, O } = frame.views[0];
    const hidden = O.map((mask, bin) => mask.map((observed, j) => (bin % 24 === j ? 0 : observed)));
    const views = frame.views.with(0, { ...frame.views[0], O: hidden });
    const clustering = await clustererOf({ clusters: 3 }).update({ ...frame, views });
    for (const j of frame.stations.keys()) {
      const sum = (values) => values.reduce((total, value, bin) => total + (hidden[bin][j] ? 0 : value), 0);
      expect(sum([...clustering.estimate(0, j)]) / sum(Y.map((row) => row[j]))).toBeCloseTo(1, 0);
    }
  });

  it('goes on from a snapshot as if it had not stopped, in a state that does not grow', async () => {
    const spec = { windowMs: 2 * DAY, hopMs: 3 * HOUR, binMs: HOUR, graceMs: 0 };
    const { frames } = simulate({ ...SIZED, stations: 12 }, 5, spec);
    const [unbroken, resumed] = [clustererOf({ clusters: 3 }), clustererOf({ clusters: 3 })];
    for (const frame of frames.slice(0, -3)) await unbroken.update(frame);
    const state = structuredClone(unbroken.snapshot('simulated'));
    resumed.restore('simulated', state);
    for (const frame of frames.slice(-3)) {
      const [one, other] = [await unbroken.update(frame), await resumed.update(structuredClone(frame))];
      expect([other.assignments, other.summary]).toEqual([one.assignments, one.summary]);
    }
    expect(state.scale.periods.get('no2').length).toBeLessThanOrEqual(8);
  });
});

it('keeps comparing levels after a state of format version 1, and its ids', async () => {
  const { frames } = simulate(SIZED, 10);
  const earlier = clustererOf({ clusters: 3, scale: 'level' });
  const before = await earlier.update(frames[0]);
  const { method, tracker } = earlier.snapshot('simulated');
  const clusterer = clustererOf({ clusters: 3 });
  clusterer.restore('simulated', { method: { ...method, windows: undefined }, tracker });
  const after = await clusterer.update(frames[1]);
  expect(Object.values(after.summary.scales)).toEqual(['level', 'level']);
  expect(clustersOf(after)).toEqual(clustersOf(before));
});
