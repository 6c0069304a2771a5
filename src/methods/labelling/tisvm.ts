import { takeRows } from '../../math/dense.js';
import { linearScores, linearSvm } from '../../math/svm.js';
import type { Frame, View } from '../../windows/frame.js';
import { dot, total } from './algebra.js';
import type { TisvmParams } from './catalog.js';
import { labelledIn, labeller, standardPoints, type Task } from './labeller.js';
import { againstRest, classScores, costFor, membershipsOfScores } from './margins.js';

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

export interface Copy {
  readonly station: number;
  readonly tau: number;
}

export const tisvm = labeller<TisvmParams>(async (task) => {
  const cost = await costFor(task.X, task);
  const models = [];
  for (const targets of againstRest(task)) models.push(await fitInvariant(task, targets, cost));
  const memberships = membershipsOfScores(classScores(models.map(({ scores }) => scores)));
  return { memberships, objectives: [total(models.map(({ objective }) => objective))] };
});

/** One class against the rest. */
export async function fitInvariant(task: Task<TisvmParams>, targets: Float64Array, cost: number) {
  const { frame, params } = task;
  const labelled = labelledIn(task);
  const n = frame.stations.length;
  const probes = labelled.flatMap((station) => [1, -1].map((tau) => ({ station, tau })));
  const classSize = (y: number) => targets.filter((target) => target === y).length;
  const [positives, negatives] = [classSize(1), classSize(-1)];
  const pool: Copy[] = labelled.map((station) => ({ station, tau: 0 }));

  for (let round = 0; ; round++) {
    const points = standardPoints(withCopies(frame, [...pool, ...probes], params.shift), params.basis);
    const y = pool.map(({ station }) => targets[station]);
    // Each class weighs the same, and all copies of a station together as much as it did alone.
    const costs = y.map((own) => (cost * labelled.length) / 2 / (own > 0 ? positives : negatives) / (round + 1));
    const poolRows = pool.map((_, i) => n + i);
    const svm = linearSvm(takeRows(points, poolRows), y, { cost: costs });
    const scores = linearScores(svm, points);
    if (round === params.rounds) {
      const hinges = y.map((own, i) => Math.max(0, 1 - own * scores[n + i]));
      return { pool, scores: scores.slice(0, n), objective: dot(svm.weights, svm.weights) / 2 + dot(costs, hinges) };
    }
    const probed = scores.subarray(n + pool.length);
    labelled.forEach((station, i) => {
      const slope = (probed[2 * i] - probed[2 * i + 1]) / 2; // J_i . w, by a central difference
      pool.push({ station, tau: Math.max(-1, Math.min(1, (-targets[station] * slope) / params.stiffness)) });
    });
    await task.pause();
  }
}

/** The frame with the copies as further stations, so that all get their coordinates in the same way. */
export function withCopies(frame: Frame, copies: readonly Copy[], shift?: number): Frame {
  const views = frame.views.map((view) => {
    const length = view.grid[view.grid.length - 1] - view.grid[0];
    const largest = shift === undefined ? (frame.window?.binMs ?? USUAL_SHIFT * length) : shift * length;
    const curves = copies.map(({ station, tau }) => shifted(view, station, view.unordered ? 0 : tau * largest));
    return {
      ...view,
      Y: view.Y.map((row, bin) => Float32Array.from([...row, ...curves.map((curve) => curve[bin] || 0)])),
      O: view.O.map((row, bin) => Uint8Array.from([...row, ...curves.map((curve) => +!Number.isNaN(curve[bin]))])),
    };
  });
  return { ...frame, views, stations: [...frame.stations, ...copies.map(({ station }) => frame.stations[station])] };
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
