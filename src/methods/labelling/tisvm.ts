import { dot, total } from '../../math/algebra.js';
import { type Dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { linearScores, linearSvm } from '../../math/svm.js';
import type { Frame, View } from '../../windows/frame.js';
import { labelledIn, labeller, standardPoints } from './labeller.js';
import { againstRest, classScores, costFor, membershipsOfScores } from './margins.js';
import type { TisvmParams } from './params.js';

/*
 * Transformation-invariant SVM (Shen 2014, chapter 3), where the transformation is a shift in time:
 *
 *     min  |w|^2 / 2 + C sum_classes mean_i hinge(min_tau y_i (w . (x_i o tau) + b))
 *
 * Each round adds to the training pool a copy of every labelled curve, shifted the way that hurts it most:
 * tau_i = -y_i J_i . w / lambda, with J_i the derivative of x_i o tau. A tau of 1 is the largest shift allowed.
 */

/** Of a curve table's length. In a stream, where time of day matters, the largest shift is one bin. */
const USUAL_SHIFT = 0.02;

/** The shifts at which a curve's coordinates are computed. Between them they are interpolated. */
const TAUS = [-1, -0.5, 0, 0.5, 1];
const TAU_STEP = 0.5;

export interface Orbits {
  /** Every station, unshifted. */
  readonly points: Dense;
  readonly labelled: readonly number[];
  /** The coordinates of the `i`-th labelled station's curve, shifted by `tau` from -1 to 1. */
  at(i: number, tau: number): Float64Array;
}

export const tisvm = labeller<TisvmParams>(async (task) => {
  const cost = await costFor(task.X, task);
  const orbits = orbitsOf(task.frame, labelledIn(task), task.params);
  const models = [];
  for (const targets of againstRest(task)) {
    models.push(fitInvariant(orbits, targets, { ...task.params, cost }));
    await task.pause();
  }
  const scores = classScores(models.map(({ svm }) => linearScores(svm, orbits.points)));
  return { memberships: membershipsOfScores(scores), objectives: [total(models.map(({ objective }) => objective))] };
});

/** One class against the rest. The pool holds the labelled stations in order, once for each round and once unshifted. */
export function fitInvariant(
  { points, labelled, at }: Orbits,
  targets: Float64Array,
  { cost, rounds, stiffness }: { cost: number; rounds: number; stiffness: number },
) {
  const signs = labelled.map((j) => targets[j]);
  const positives = signs.filter((sign) => sign > 0).length;
  const taus = labelled.map(() => 0);
  for (let round = 0; ; round++) {
    const curves = taus.map((tau, copy) => at(copy % labelled.length, tau));
    const pool = tabulate(curves.length, points.columns, (copy, c) => curves[copy][c]);
    const y = taus.map((_, copy) => signs[copy % labelled.length]);
    // Each class weighs the same, and all copies of a station together as much as it did alone.
    const costs = y.map(
      (own) => (cost * signs.length) / 2 / (own > 0 ? positives : signs.length - positives) / (round + 1),
    );
    const svm = linearSvm(pool, y, { cost: costs });
    const w = svm.weights;
    if (round === rounds) {
      const hinges = linearScores(svm, pool).map((score, copy) => Math.max(0, 1 - y[copy] * score));
      return { svm, taus, objective: dot(w, w) / 2 + dot(costs, hinges) };
    }
    for (const [i, sign] of signs.entries()) {
      const slope = (dot(w, at(i, TAU_STEP)) - dot(w, at(i, -TAU_STEP))) / (2 * TAU_STEP); // J_i . w
      taus.push(Math.max(-1, Math.min(1, (-sign * slope) / stiffness)));
    }
  }
}

/** The shifted curves join the frame as further stations, so that all get their coordinates in the same way. */
export function orbitsOf(frame: Frame, labelled: readonly number[], { basis, shift }: TisvmParams): Orbits {
  const { stations, window } = frame;
  const views = frame.views.map((view) => {
    const length = view.grid[view.grid.length - 1] - view.grid[0];
    const largest = shift === undefined ? (window?.binMs ?? USUAL_SHIFT * length) : shift * length;
    const curves = labelled.flatMap((j) => TAUS.map((tau) => shifted(view, j, view.unordered ? 0 : tau * largest)));
    return {
      ...view,
      Y: view.Y.map((row, bin) => new Float32Array([...row, ...curves.map((curve) => curve[bin] || 0)])),
      O: view.O.map((row, bin) => new Uint8Array([...row, ...curves.map((curve) => +!Number.isNaN(curve[bin]))])),
    };
  });
  const copies = labelled.flatMap((j) => TAUS.map(() => stations[j]));
  const all = standardPoints({ ...frame, views, stations: [...stations, ...copies] }, basis);
  return {
    points: takeRows(all, [...stations.keys()]),
    labelled,
    at(i, tau) {
      const place = (tau - TAUS[0]) / TAU_STEP;
      const below = Math.min(Math.floor(place), TAUS.length - 2);
      const [from, to] = [0, 1].map((next) => rowOf(all, stations.length + i * TAUS.length + below + next));
      return from.map((x, c) => x + (place - below) * (to[c] - x));
    },
  };
}

/** A station's curve at `t + lag`, linear between its readings and level beyond them. Its gaps stay gaps, as NaN. */
function shifted({ grid, Y, O }: View, station: number, lag: number): Float64Array {
  const bins = [...grid.keys()].filter((bin) => O[bin][station]);
  const curve = new Float64Array(grid.length).fill(Number.NaN);
  let next = 0;
  for (const bin of bins) {
    const time = grid[bin] + lag;
    while (next < bins.length - 1 && grid[bins[next]] < time) next++;
    const [before, after] = [bins[Math.max(0, next - 1)], bins[next]];
    const share = before === after ? 0 : Math.min(1, (time - grid[before]) / (grid[after] - grid[before]));
    curve[bin] = (1 - share) * Y[before][station] + share * Y[after][station];
  }
  return curve;
}
