// Streams of frames, and their clusterings.
import { methodSettings } from '../../../../dist/methods/settings.js';
import { checkOptions } from '../../../../dist/setting.js';
import { SimulatedNetwork } from '../../../../dist/simulation/network.js';
import { Clusterer } from '../../../../dist/tracking/clusterer.js';
import { isFrame } from '../../../../dist/windows/network-bins.js';
import { limitSettings } from '../../../../dist/windows/settings.js';
import { Windower } from '../../../../dist/windows/windower.js';

const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
const WEEKLY = { windowMs: 7 * DAY_MS, hopMs: DAY_MS, binMs: HOUR_MS, graceMs: HOUR_MS };

/** A simulated network, and the frames of its first `days`: a week long, a day apart. */
export function simulate(scenario, days) {
  const network = new SimulatedNetwork(scenario);
  const windower = new Windower({ spec: WEEKLY, limits: checkOptions(limitSettings, {}), onDrop() {} });
  const frames = [...network.batches(24 * days)].flatMap((batch) => [...windower.push(batch)]);
  return { network, frames: [...frames, ...windower.finish()].filter(isFrame) };
}

export async function clusterStream(frames, { fillMethod, ...settings }) {
  const clusterer = new Clusterer({ ...checkOptions(methodSettings, settings), fillMethod, pause: async () => {} });
  const clusterings = [];
  for (const frame of frames) clusterings.push(await clusterer.update(frame));
  return clusterings;
}

export const clustersOf = ({ assignments }) => assignments.map(({ cluster }) => cluster);
