import { type Dense, dense } from '../../math/dense.js';
import type { Frame } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import { memoryFor, remember } from './memory.js';
import { drawnIn } from './outliers.js';
import { type Clusters, readOut, type Scene } from './read-out.js';
import type { SearchContext } from './search.js';

/** What is carried from one window's clusters to the next. */
export interface Followed {
  readonly stations: readonly string[];
  /** Stations x factors: the fading average of their scores. */
  readonly points: Dense;
  /** How many windows that average rests on. Absent in state of format version 1, and infinite after it. */
  readonly windows?: number;
  readonly clusters: Clusters;
}

/**
 * Clusters are fitted to this many stations, or to this many per cluster if that is more; then all are assigned.
 * A stream pays for them at every hop, a curve table only once.
 */
const SAMPLE = { stream: 500, table: 2000, perCluster: 20 };

/** The last window counts if it had this share of the sampled stations. */
const LEAST_KNOWN = 0.5;

export const sampleSize = ({ window }: Frame, clusters: number) =>
  Math.max(window ? SAMPLE.stream : SAMPLE.table, SAMPLE.perCluster * clusters);

/** Where each station stood in the last window (-1: nowhere); undefined if too many are new. */
export function placesIn(previous: Followed | undefined, stations: readonly string[], sample: Int32Array) {
  const positions = positionsIn(previous?.stations ?? [], stations);
  const known = sample.filter((j) => positions[j] >= 0);
  return known.length < Math.max(2, LEAST_KNOWN * sample.length) ? undefined : positions;
}

/** A row for each of `positions`, and zeros for a new station. */
export function rowsAt(matrix: Dense, positions: Int32Array): Dense {
  if (positions.length === matrix.rows && positions.every((at, j) => at === j)) return matrix;
  const { columns, data } = matrix;
  const moved = dense(positions.length, columns);
  positions.forEach((at, j) => {
    if (at >= 0) moved.data.set(data.subarray(at * columns, (at + 1) * columns), j * columns);
  });
  return moved;
}

/**
 * From one window's `scores` (stations x factors, about the network's centre) to clusters. The axes may turn from one
 * window to the next.
 */
export async function follow(
  { stations, window }: Frame,
  { scores, ...scene }: Omit<Scene, 'points' | 'isRound'> & { scores: Dense },
  context: SearchContext,
  previous?: Followed,
) {
  const positions = placesIn(previous, stations, scene.sample);
  let [points, windows] = [scores, 0];
  if (positions && previous?.points.columns === scores.columns) {
    const isKnown = (j: number) => positions[j] >= 0;
    const past = { past: rowsAt(previous.points, positions), isKnown, sample: scene.sample.filter(isKnown) };
    windows = previous.windows ?? Infinity;
    points = remember(scores, past, memoryFor(window, windows));
  }
  await context.pause();

  // Clusters that were saved as ellipsoids stay so, or their members would be dealt out anew.
  const isRound = window !== undefined && windows < Infinity;
  const { memberships, firmness, ...clusters } = await readOut(
    { ...scene, points: isRound ? drawnIn(points, scene.sample) : points, isRound },
    context,
    positions && previous && runningOf(previous.clusters, positions, context),
  );
  await context.pause();
  return { memberships, firmness, followed: { stations, points, windows: windows + 1, clusters } };
}

/** The last window's clusters go on if their number is still allowed. */
function runningOf(last: Clusters, positions: Int32Array, { clusters, chooseClusters }: SearchContext) {
  if (chooseClusters ? last.count > clusters : last.count !== clusters) return undefined;
  return { ...last, clusters: positions.map((at) => (at >= 0 ? last.clusters[at] : -1)) };
}
