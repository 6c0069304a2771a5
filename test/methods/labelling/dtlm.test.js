import { describe, expect, it } from 'vitest';
import { total } from '../../../src/math/algebra.js';
import { argmaxRows, rowOf } from '../../../src/math/dense.js';
import { seededRandom } from '../../../src/math/random.js';
import { domainsOf, profileOf } from '../../../src/methods/labelling/domains.js';
import { dtlm, normalized, objective, sourceOnly, startModel, step } from '../../../src/methods/labelling/dtlm.js';
import { DAY, frameOfCurves, HOUR } from '../../support/frames.js';
import { expectDescent, largestGap, paramsOf, peakedDays, shareRight } from '../../support/labelled.js';

const known = peakedDays(1, [7, 12, 17]);
const shifted = peakedDays(2, [10, 15, 20]);
const source = { frame: known.frame, labels: known.labelsOf(() => true) };
const names = ['type 0', 'type 1', 'type 2'];
const contextOf = (params) => ({
  source,
  params: paramsOf('dtlm', params),
  random: seededRandom(0),
  pause: async () => {},
});
const taskOf = (params) => ({
  ...contextOf(params),
  frame: shifted.frame,
  names,
  classCount: 3,
  classes: new Int32Array(30).fill(-1),
});

describe('dtlm', () => {
  it.each([{}, { smoothness: 5, supervision: 0.5 }])(
    'never raises its objective without the rescaling (%o)',
    async (params) => {
      const task = taskOf(params);
      const start = await startModel(domainsOf(task), task);
      const { sides, H } = expectDescent(
        start,
        (now) => step(now, task.params),
        (now) => objective(now, task.params),
      );
      for (const { data } of [H, ...sides.flatMap(({ U, V }) => [U, V])])
        expect(Math.min(...data)).toBeGreaterThanOrEqual(0);
    },
  );

  it('rescales rows to sum to 1, and leaves no slope in the classifier', async () => {
    const task = taskOf();
    const model = step(await startModel(domainsOf(task), task), task.params);
    for (const factor of normalized(model).sides.flatMap(({ U, V }) => [U, V])) {
      for (let row = 0; row < factor.rows; row++) expect(total(rowOf(factor, row))).toBeCloseTo(1, 12);
    }
    const { A } = model;
    const nudged = (at, size) =>
      objective({ ...model, A: { ...A, data: A.data.with(at, A.data[at] + size) } }, task.params);
    for (const at of A.data.keys()) expect(nudged(at, 1e-3)).toBeCloseTo(nudged(at, -1e-3), 9);
  });

  it('beats its source-only classifier on a network whose peaks come later', async () => {
    const guesses = argmaxRows(await sourceOnly(domainsOf(taskOf()), async () => {}));
    const before = shareRight(
      Array.from(guesses, (own) => names[own]),
      shifted.types,
    );
    const after = shareRight((await dtlm(shifted.frame, contextOf())).labels, shifted.types);
    expect(after).toBeGreaterThan(Math.max(0.9, before + 0.1));
  });

  it('fits its patterns to the start before it moves a station', async () => {
    const task = taskOf();
    const unfitted = normalized(step(await startModel(domainsOf(task), task), task.params));
    const { objectives } = await dtlm(shifted.frame, contextOf({ iterations: 1 }));
    expect(objectives[0]).toBeLessThan(0.8 * objective(unfitted, task.params));
  });

  it("follows a permutation of the target's stations, and ignores their level and units", async () => {
    const fitOf = (curves) => dtlm(frameOfCurves({ other: curves }), contextOf({ iterations: 10 }));
    const plain = (await fitOf(shifted.curves)).memberships;
    const reversed = (await fitOf(shifted.curves.map((curve) => curve.map((y) => 30 * y - 7)).toReversed()))
      .memberships;
    for (let j = 0; j < 30; j++) expect(largestGap(rowOf(plain, j), rowOf(reversed, 29 - j))).toBeLessThan(1e-4);
  });

  it('folds a window by the time of day, wherever it starts', () => {
    const hours = Array.from({ length: 48 }, (_, bin) => bin + 18);
    const curve = hours.map((hour) => (hour === 20 ? NaN : Math.floor((hour % 24) / 6)));
    const [view] = frameOfCurves(
      { x: [curve] },
      hours.map((hour) => (hour + 0.5) * HOUR),
    ).views;
    expect(profileOf(view, 4, DAY).map(([mean]) => mean)).toEqual([0, 1, 2, 3]);
  });
});
