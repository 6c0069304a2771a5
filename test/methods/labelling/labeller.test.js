import { describe, expect, it } from 'vitest';
import { SimulatedNetwork } from '../../../src/simulation/network.js';
import { clusterAll, clustererOf, DAY, HOUR, simulate } from '../../support/frames.js';
import { peakedDays, shareRight } from '../../support/labelled.js';

const SPEC = { windowMs: 2 * DAY, hopMs: DAY, binMs: HOUR, graceMs: 0 };
const { startMs } = new SimulatedNetwork().scenario;
const labelsIn = ({ assignments }) => assignments.map(({ label }) => label);

/** Six stations are labelled, two of each type. */
async function follow(scenario, days) {
  const { network, frames, typesOf } = simulate({ stations: 15, variables: 1, missing: 0.1, ...scenario }, days, SPEC);
  const labels = new Map(network.stations.slice(0, 6).map((station, j) => [station, `type ${j % 3}`]));
  const clusterings = await clusterAll(frames, { method: 'sp-svm', labels, param: { cost: 10, structure: 4 } });
  return { clusterings, types: typesOf(frames.at(-1)).map((type) => `type ${type}`) };
}

describe('a method that learns from labels', () => {
  it('relabels a station that changes type', async () => {
    const { clusterings, types } = await follow({ moves: [{ station: 9, atMs: startMs + 2 * DAY }] }, 7);
    expect(labelsIn(clusterings[1])[9]).toBe('type 0');
    expect(labelsIn(clusterings.at(-1))).toEqual(types);
    expect(clusterings.flatMap(({ changes }) => changes.map(({ station }) => station))).toEqual(['sim-09']);
  });

  it('keeps a class whose labelled stations all fall silent', async () => {
    const faults = [0, 3].map((station) => ({ station, atMs: startMs + 2 * DAY, fault: 'dead' }));
    const { assignments } = (await follow({ faults }, 6)).clusterings.at(-1);
    const typed = assignments.filter(({ cluster, label }) => cluster !== null && label === 'type 0');
    expect(typed.map(({ station }) => station)).toEqual(['sim-06', 'sim-09', 'sim-12']);
  });

  it('passes on no label while only one class is present', async () => {
    const { frame } = peakedDays(1, [6, 18], { stations: 6 });
    const labels = new Map([
      ['s0000', 'early'],
      ['elsewhere', 'late'],
    ]);
    const clustering = await clustererOf({ method: 'tisvm', labels }).update(frame);
    expect(labelsIn(clustering)).toEqual(['early', null, null, null, null, null]);
    expect(clustering.summary.clusterSizes).toEqual({ 0: 3, 1: 3 });
  });

  it('learns a class from one station, beside larger classes', async () => {
    const { frame, types, labelsOf } = peakedDays(2, [6, 12, 18]);
    const labels = labelsOf((j) => j === 0 || (j < 15 && j % 3 > 0));
    for (const method of ['mmnmf', 'kmmnmf', 'sp-svm', 'tisvm']) {
      expect(shareRight(labelsIn(await clustererOf({ method, labels }).update(frame)), types), method).toBeGreaterThan(
        0.9,
      );
    }
  });
});
