import { z } from 'zod';
import { methodSettings } from '../../src/methods/settings.js';
import { SimulatedNetwork } from '../../src/simulation/network.js';
import { Clusterer } from '../../src/tracking/clusterer.js';
import { isFrame } from '../../src/windows/network-bins.js';
import { limitSettings } from '../../src/windows/settings.js';
import { tableFrame } from '../../src/windows/table-frame.js';
import { Windower } from '../../src/windows/windower.js';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const WEEKLY = { windowMs: 7 * DAY, hopMs: DAY, binMs: HOUR, graceMs: HOUR };

export function windowerOf(spec = WEEKLY, { limits = {}, onDrop = () => {}, state } = {}) {
  return new Windower({ spec, limits: z.object(limitSettings).parse(limits), onDrop }, state);
}

export function* framesOf(batches, windower = windowerOf()) {
  for (const batch of batches) yield* [...windower.push(batch)].filter(isFrame);
  yield* [...windower.finish()].filter(isFrame);
}

/** A simulated network and the frames of its first `days`. */
export function simulate(scenario, days, spec = WEEKLY) {
  const network = new SimulatedNetwork(scenario);
  const frames = [...framesOf(network.batches((days * DAY) / network.scenario.stepMs), windowerOf(spec))];
  const typesOf = ({ stations, window }) =>
    stations.map((station) => network.typeAt(network.stations.indexOf(station), window.endMs));
  return { network, frames, typesOf };
}

/** A frame without a window, from `{ variable: [curve of station 0, curve of station 1, ...] }`. NaN marks a gap. */
export function frameOfCurves(views, grid) {
  const count = Object.values(views)[0].length;
  return tableFrame(
    Array.from({ length: count }, (_, j) => `s${String(j).padStart(4, '0')}`),
    Object.entries(views).map(([variable, curves]) => ({
      variable,
      grid: grid ?? Array.from(curves[0], (_, bin) => bin),
      rows: Array.from(curves[0], (_, bin) => curves.map((curve) => curve[bin])),
    })),
  );
}

export function clustererOf({ labels, coordinates, pause, onScale, ...settings }) {
  return new Clusterer({ ...z.object(methodSettings).parse(settings), labels, coordinates, pause, onScale });
}

export async function clusterAll(frames, settings) {
  const clusterer = clustererOf(settings);
  const clusterings = [];
  for (const frame of frames) clusterings.push(await clusterer.update(frame));
  return clusterings;
}

export const clustersOf = ({ assignments }) => assignments.map(({ cluster }) => cluster);
