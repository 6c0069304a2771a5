import { principalComponents } from '../../math/components.js';
import { centreColumns, type Dense, joinColumns, takeRows } from '../../math/dense.js';
import { nearestRow } from '../../math/kmeans.js';
import type { Frame, FrameWindow } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';

/** Stations as points, whose squared distances are a fading average of those in the windows seen so far. */
export interface Geometry {
  readonly stations: readonly string[];
  readonly points: Dense;
}

/** Axes kept of the past. More hold little but noise. */
const AXES = 16;
/** How many known stations a newcomer is compared with, which keeps the cost linear. */
const MAX_PEERS = 256;

/**
 * The weight of the past at each hop. It fades over about one window, and never so slowly that a real change would
 * take more than a window and three hops to show.
 */
export function memoryOf(window: FrameWindow | undefined): number {
  return window ? Math.min(0.8, Math.exp((-1.5 * window.hopMs) / (window.endMs - window.startMs))) : 0;
}

/**
 * Blends this window's `features` (stations x anything) into the geometry. Only distances matter, so features may
 * rotate, or change in scale or number, from window to window.
 */
export function rememberGeometry({ stations, window }: Frame, features: Dense, previous?: Geometry): Geometry {
  const past = previous && pastOf(stations, features, previous);
  if (!past) return { stations, points: withVariance(features, 1) };
  const memory = memoryOf(window);
  const blended = joinColumns([withVariance(past, memory), withVariance(features, 1 - memory)]);
  return { stations, points: principalComponents(blended, AXES) };
}

/** A station without a past borrows that of the station it now resembles most. */
function pastOf(stations: readonly string[], present: Dense, previous: Geometry): Dense | undefined {
  const positions = positionsIn(previous.stations, stations);
  const known = Array.from(positions.keys()).filter((j) => positions[j] >= 0);
  if (known.length < 2) return undefined;
  const peers = known.filter((_, index) => index % Math.ceil(known.length / MAX_PEERS) === 0);
  const peerFeatures = takeRows(present, peers);
  const rows = positions.map((at, j) => (at >= 0 ? at : positions[peers[nearestRow(present, j, peerFeatures)]]));
  return takeRows(previous.points, rows);
}

/** Centred, and scaled so that the mean squared distance from the centre is `variance`, unless it is zero. */
export function withVariance(points: Dense, variance: number): Dense {
  const centred = centreColumns(points);
  const squares = centred.data.reduce((sum, value) => sum + value * value, 0);
  const factor = squares > 0 ? Math.sqrt((variance * centred.rows) / squares) : 0;
  return { ...centred, data: centred.data.map((value) => value * factor) };
}
