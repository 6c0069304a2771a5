import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it } from 'vitest';
import { dense } from '../../../src/math/dense.js';
import { orthonormal } from '../../../src/math/linear.js';
import { gaussian, seededRandom } from '../../../src/math/random.js';
import { scoreClusters } from '../../../src/math/scores.js';
import { complete, misfitOf, moments, scoresOn } from '../../../src/methods/adaptive/kernels.js';
import { describeOnBackends } from '../../support/backends.js';
import { clusterAll, clustererOf, clustersOf, DAY, frameOfCurves, HOUR, simulate } from '../../support/frames.js';
import { peakedDays } from '../../support/labelled.js';
import { expectNear, matrix, nested, product, sum, transpose, zip } from '../../support/reference.js';

const START = Date.UTC(2024, 0, 1);
const ariOf = (types, clustering) => scoreClusters(types, clustersOf(clustering)).ari;
const denseOf = (rows) => dense(rows.length, rows[0].length, rows.flat());

describeOnBackends('adaptive', () => {
  it('has kernels that equal float64 loops', () => {
    const random = seededRandom('kernels');
    const [known, unknown, curves, Vt, [trust]] = [
      [9, 14],
      [9, 14],
      [9, 3],
      [3, 14],
      [1, 14],
    ].map((shape) => matrix(...shape, random));
    const U = orthonormal(denseOf(curves), random);
    const Z = zip((k, u, fit) => k + u * fit, known, unknown, product(curves, Vt));
    const trusted = transpose(zip((v, _, j) => v * trust[j], Vt));
    const scores = product(transpose(nested(U)), Z);
    tf.tidy(() => {
      const completed = complete(tf.tensor(known), tf.tensor(unknown), denseOf(curves), tf.tensor(Vt));
      const { cross, gram } = moments(completed, tf.tensor(Vt), tf.tensor([trust]));
      expectNear(completed.arraySync(), Z);
      expectNear([nested(cross), nested(gram)], [product(Z, trusted), product(Vt, trusted)]);
      expectNear(scoresOn(U, completed).arraySync(), scores);
      const residuals = zip((z, fit) => (z - fit) ** 2, Z, product(nested(U), scores));
      expectNear([...misfitOf(completed, tf.tensor(scores))], transpose(residuals).map(sum));
    });
  });

  it('assigns the stations beyond its samples, and gives the same from cached blocks as from fresh ones', async () => {
    const { frames, typesOf } = simulate({ stations: 2300, variables: 2 }, 2, {
      windowMs: DAY,
      hopMs: DAY / 2,
      binMs: HOUR,
      graceMs: 0,
    });
    const before = tf.memory().numTensors;
    const cached = (await clusterAll(frames, { clusters: 3 })).at(-1);
    const fresh = (
      await clusterAll(
        frames.map((frame) => structuredClone(frame)),
        { clusters: 3 },
      )
    ).at(-1);
    expect(ariOf(typesOf(cached.frame), cached)).toBeGreaterThan(0.95);
    expect(fresh.assignments).toEqual(cached.assignments);
    expect(tf.memory().numTensors).toBe(before);
  });
});

describe('adaptive', () => {
  it('ranks stuck, spiking and drifting stations first, and clusters the others as before', async () => {
    const faults = ['stuck', 'spiking', 'drifting'].map((fault, station) => ({ station, fault, atMs: START }));
    const { frames, typesOf } = simulate({ spikes: 0.02, faults, seed: 5 }, 9);
    const last = (await clusterAll(frames, { clusters: 3 })).at(-1);
    const anomalies = last.assignments.map(({ anomaly }) => anomaly);
    expect(Math.min(...anomalies.slice(0, 3))).toBeGreaterThan(Math.max(0.5, ...anomalies.slice(3)));
    expect(scoreClusters(typesOf(last.frame).slice(3), clustersOf(last).slice(3)).ari).toBe(1);
  });

  it('gives a view of noise little weight', async () => {
    const random = seededRandom('noise');
    const { frames, typesOf } = simulate({ variables: 2, lacking: 0 }, 7);
    const [useful, other] = frames[0].views;
    const noise = { ...other, Y: other.Y.map((row) => row.map(() => 1000 * gaussian(random))) };
    const clustering = await clustererOf({ clusters: 3 }).update({ ...frames[0], views: [useful, noise] });
    expect(clustering.summary.viewWeights[other.variable]).toBeLessThan(0.15);
    expect(ariOf(typesOf(frames[0]), clustering)).toBe(1);
  });

  it.each([2, 5, 8])('finds %i planted clusters by itself, and keeps that number', async (types) => {
    const clusterings = await clusterAll(simulate({ types, seed: 3 }, 15).frames, { clusters: 'auto' });
    expect(clusterings.map((one) => new Set(clustersOf(one)).size)).toEqual(clusterings.map(() => types));
    expect(clusterings.slice(1).flatMap(({ clusterEvents }) => clusterEvents)).toEqual([]);
  });

  it('reports a cluster that appears', async () => {
    const thirds = Array.from({ length: 20 }, (_, at) => 3 * at + 2);
    const moves = [START, START + 10 * DAY, START + 10 * DAY].flatMap((atMs) =>
      thirds.map((station) => ({ station, atMs })),
    );
    const clusterings = await clusterAll(simulate({ moves }, 30).frames, { clusters: 'auto' });
    expect(clusterings.slice(1).flatMap(({ clusterEvents }) => clusterEvents)).toMatchObject([
      { cluster: 2, event: 'appeared' },
    ]);
  });

  it('is least sure of a station between two types', async () => {
    const { curves } = peakedDays(4, [8, 14], { stations: 60 });
    const blend = curves[0].map((_, hour) => sum(transpose(curves)[hour]) / 60);
    const { assignments } = await clustererOf({ clusters: 2 }).update(frameOfCurves({ x: [...curves, blend] }));
    const confidences = assignments.map(({ confidence }) => confidence);
    expect(confidences.at(-1)).toBeLessThan(Math.min(...confidences.slice(0, -1)));
  });

  it("fills a day's gap with the station's rhythm, in the readings' units", async () => {
    const [frame] = simulate({ missing: 0, lacking: 0 }, 7).frames;
    const isHidden = (bin) => bin >= 48 && bin < 72;
    const v = frame.views.findIndex(({ variable }) => variable === 'no2');
    const { Y, O } = frame.views[v];
    const views = frame.views.with(v, {
      ...frame.views[v],
      O: O.map((mask, bin) => mask.with(0, Number(!isHidden(bin)))),
    });
    const estimate = (await clustererOf({ clusters: 3 }).update({ ...frame, views })).estimate(v, 0);
    const errors = Y.flatMap((row, bin) => (isHidden(bin) ? (estimate[bin] - row[0]) ** 2 : []));
    // A reading's own noise is 4.8, and the daily swing 12.
    expect(Math.sqrt(sum(errors) / 24)).toBeLessThan(6.5);
  });
});
