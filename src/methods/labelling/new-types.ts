import { total } from '../../math/algebra.js';
import { type Dense, dense, rowOf, squaredDistance } from '../../math/dense.js';
import { centresOf, nearestRow } from '../../math/kmeans.js';
import type { Random } from '../../math/random.js';
import type { Known } from './labeller.js';

const RESTARTS = 8;
const MAX_SWEEPS = 30;
/** The most unlabelled types that `--clusters auto` considers. */
const MOST_NEW = 4;
/** The lead in silhouette that the count of the last window is given, so that a near tie does not flicker. */
const LOYALTY = 0.03;

export interface Grouping {
  readonly clusters: Int32Array;
  readonly centres: Dense;
  /** Per station, to its centre. */
  readonly squares: Float64Array;
}

/** k-means in which labelled stations stay in their classes, which are the first clusters (Vaze et al. 2022). */
export function seededKmeans(X: Dense, known: Known, count: number, random: Random): Grouping {
  const tries = Array.from({ length: count > known.classCount ? RESTARTS : 1 }, () => settle(X, known, count, random));
  return tries.reduce((best, next) => (total(next.squares) < total(best.squares) ? next : best));
}

function settle(X: Dense, { classes, classCount }: Known, count: number, random: Random): Grouping {
  const around = (centres: Dense) => {
    const clusters = classes.map((own, j) => (own >= 0 ? own : nearestRow(X, j, centres)));
    return { centres, clusters, squares: Float64Array.from(clusters, (c, j) => squaredDistance(X, j, centres, c)) };
  };
  let grouping = around(centresOf(X, classes, count));
  for (let c = classCount; c < count; c++) {
    // As in k-means++, a new centre is an unlabelled station, drawn by its squared distance.
    const weights = grouping.squares.map((square, j) => (classes[j] < 0 ? square : 0));
    let [rest, drawn] = [random() * total(weights), 0];
    while (drawn < X.rows - 1 && rest >= weights[drawn]) rest -= weights[drawn++];
    const centres = dense(count, X.columns, grouping.centres.data);
    rowOf(centres, c).set(rowOf(X, drawn));
    grouping = around(centres);
  }
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const before = grouping.clusters;
    grouping = around(centresOf(X, before, count));
    if (grouping.clusters.every((c, j) => c === before[j])) break;
  }
  return grouping;
}

/** The mean silhouette, with centres standing for their clusters. A station that is alone scores 0. */
function silhouette(X: Dense, { clusters, centres, squares }: Grouping): number {
  const sizes = new Int32Array(centres.rows);
  for (const c of clusters) sizes[c]++;
  const widths = squares.map((square, j) => {
    const others = Array.from(sizes, (_, c) => (c === clusters[j] ? Infinity : squaredDistance(X, j, centres, c)));
    const [own, next] = [Math.sqrt(square), Math.sqrt(Math.min(...others))];
    return sizes[clusters[j]] > 1 ? (next - own) / Math.max(own, next) || 0 : 0;
  });
  return total(widths) / X.rows;
}

/** The grouping, into the known classes and as many more as fit, whose clusters stand apart best. */
export async function chooseGrouping(
  X: Dense,
  task: Known & { newBefore?: number; random: Random; pause(): Promise<void> },
): Promise<Grouping> {
  const mostNew = Math.min(MOST_NEW, task.classes.filter((own) => own < 0).length);
  const candidates = [];
  for (let extra = 0; extra <= mostNew; extra++) {
    const grouping = seededKmeans(X, task, task.classCount + extra, task.random);
    candidates.push({ grouping, merit: silhouette(X, grouping) + (extra === task.newBefore ? LOYALTY : 0) });
    await task.pause();
  }
  return candidates.reduce((best, next) => (next.merit > best.merit ? next : best)).grouping;
}
