import { beforeAll, describe, expect, it } from 'vitest';
import { useBackend } from '../../../src/math/backend.js';
import { seededRandom } from '../../../src/math/random.js';
import { plnmfRules } from '../../../src/methods/factorizations/plnmf.js';
import { describeOnBackends } from '../../support/backends.js';
import { frameOfCurves } from '../../support/frames.js';
import { expectNear, product, sum, transpose, zip } from '../../support/reference.js';
import {
  ariOf,
  bench,
  expectNeverRises,
  fitWith,
  least,
  masked,
  model,
  nextV,
  nextW,
  randomMatrix,
  smallReadings,
  squaredError,
  update,
} from './harness.js';
import { twoTowns } from './scenarios.js';

const REGIONS = [1, 0, 0, 1, 1, 0, 1, 0, 1];
const block = (A, region) => A.map((row) => row.slice(3 * region, 3 * region + 3));
const rowsIn = (A, region) => A.filter((_, j) => REGIONS[j] === region);
const columnsIn = (A, region) => transpose(rowsIn(transpose(A), region));

function setUp(params) {
  const held = { stations: frameOfCurves(smallReadings()).stations, regions: Int32Array.from(REGIONS) };
  const { Y, M, W, V, begin, run } = bench('plnmf', plnmfRules(held), params);
  return { Y, M, start: begin({ W, V }), run };
}

describeOnBackends('the updates of plnmf', () => {
  it('match float64 loops over each region by itself', () => {
    const [alpha, beta] = [2, 0.4];
    const { Y, M, start: tied, run } = setUp({ alpha, beta });
    const start = { ...tied, W: randomMatrix(Y.length, 6, 'regional') };
    const { G, H } = start;
    const regional = [0, 1].map((region) => {
      const [X, O, W, V] = [columnsIn(Y, region), columnsIn(M, region), block(start.W, region), rowsIn(H, region)];
      const up = zip((a, g) => a + alpha * g, product(X, V), G);
      const curves = update(
        W,
        up,
        zip((a, w) => a + alpha * w, product(masked(O, model(W, V)), V), W),
      );
      const loadings = nextV(X, O, curves, V);
      return { curves, loadings, error: squaredError(X, O, curves, loadings) };
    });
    const up = zip((a, w0, w1) => beta * a + alpha * (w0 + w1), product(Y, H), ...regional.map(({ curves }) => curves));
    const global = update(
      G,
      up,
      zip((a, g) => beta * a + 2 * alpha * g, product(masked(M, model(G, H)), H), G),
    );
    const terms = regional.map(({ curves, error }) => error + alpha * sum(zip((w, g) => (w - g) ** 2, curves, global)));

    const got = run(start);
    for (const [region, { curves, loadings }] of regional.entries()) {
      expectNear(block(got.W, region), curves);
      expectNear(rowsIn(block(got.V, region), region), loadings);
      expect(sum(rowsIn(block(got.V, region), 1 - region))).toBe(0);
    }
    expectNear(got.G, global);
    expectNear(got.objectives, sum(terms) + beta * squaredError(Y, M, global, nextV(Y, M, global, H)));
  });
});

describe('plnmf', () => {
  beforeAll(() => useBackend('wasm'));

  it('descends with a region that is empty', () => {
    const { start, run } = setUp({ regions: 3 });
    const { W, V, objectives } = run(start, 15);
    expectNeverRises(objectives);
    expect(least(block(W, 2))).toBeGreaterThan(0);
    expect(sum(block(V, 2))).toBe(0);
  });

  it('is one NMF per region without the tie, and has one set of curves under a strong one', () => {
    const { Y, M, start, run } = setUp({ alpha: 0 });
    expectNear(block(run(start).W, 1), nextW(columnsIn(Y, 1), columnsIn(M, 1), start.G, rowsIn(start.H, 1)));
    const { W, G } = setUp({ alpha: 1e5 }).run(start, 10);
    expectNear([block(W, 0), block(W, 1)], [G, G], 1e-3);
  });

  const { classes, readings, towns, sites } = twoTowns(seededRandom(9));
  const { stations } = frameOfCurves(readings);
  const coordinates = new Map(stations.map((station, j) => [station, sites[j]]));
  const asTowns = ({ details: { region } }) => Array.from(region, (own) => Number(own !== region[0]));
  const brief = { by: 'sites', iterations: 1 };

  it('draws regions from the map, and gives a type the same cluster in both', async () => {
    const result = await fitWith('plnmf', readings, { by: 'sites', iterations: 60 }, { coordinates });
    expect(asTowns(result)).toEqual(towns);
    expect(ariOf(classes, result)).toBe(1);
  });

  it('places a station without a site by its curves', async () => {
    expect(
      asTowns(await fitWith('plnmf', readings, brief, { coordinates: new Map([...coordinates].slice(2)) })),
    ).toEqual(towns);
  });

  it('keeps a station in its region whatever it reads later, and places a newcomer', async () => {
    const first = await fitWith('plnmf', { x: readings.x.slice(0, -2) }, brief, { coordinates });
    const swapped = { x: readings.x.with(2, readings.x[3]) };
    expect(asTowns(await fitWith('plnmf', swapped, { iterations: 1 }, { previous: first.state }))).toEqual(towns);
  });

  it('asks for the sites that it needs', async () => {
    await expect(fitWith('plnmf', readings, brief)).rejects.toThrow(/need coordinates.*--stations/);
  });
});
