import { type Dense, takeRows } from '../../math/dense.js';
import type { Frame, View } from '../../windows/frame.js';
import { tableFrame } from '../../windows/table-frame.js';
import { type Known, labelledIn, numberLabels, standardPoints, type Task } from './labeller.js';
import type { DtlmParams } from './params.js';
import { nonNegative } from './parts.js';

/** The stations of one network or season, as non-negative points whose columns mean the same in both domains. */
export interface Domain extends Known {
  readonly X: Dense;
}

/** Views that stand for the same variable: those of the same name, or the only one of each frame. */
export function pairedViews(source: Frame, target: Frame): [View, View][] {
  if (source.views.length === 1 && target.views.length === 1) return [[source.views[0], target.views[0]]];
  return source.views.flatMap((view) =>
    target.views.filter(({ variable }) => variable === view.variable).map((other): [View, View] => [view, other]),
  );
}

/**
 * The source and the target. Each is centred and scaled by itself, which removes a change of level or units.
 * Without a source of its own, the labelled stations of the frame are one. Undefined if the two share no readings.
 */
export function domainsOf(task: Task<DtlmParams>): [Domain, Domain] | undefined {
  const { frame, source, params, classes, classCount, names } = task;
  if (!source) {
    const [X, rows] = [nonNegative(task.X), labelledIn(task)];
    const own = { X: takeRows(X, rows), classes: Int32Array.from(rows, (j) => classes[j]), classCount };
    return [own, { X, classes, classCount }];
  }
  const profiles = pairedViews(source.frame, frame).flatMap(([from, to]) => {
    const binsPerCycle = frame.window ? Math.floor(params.cycle / frame.window.binMs) : to.grid.length;
    const steps = Math.max(1, Math.min(to.unordered ? Infinity : params.basis, from.grid.length, binsPerCycle));
    const pair = [profileOf(from, steps), profileOf(to, steps, frame.window && params.cycle)];
    const shared = [...pair[0].keys()].filter((step) => pair.every((rows) => rows[step].some(Number.isFinite)));
    const asView = (rows: Float64Array[]) => ({ ...to, grid: shared, rows: shared.map((step) => rows[step]) });
    return shared.length > 0 ? [pair.map(asView)] : [];
  });
  if (profiles.length === 0) return undefined;
  const [Xs, Xt] = [source.frame, frame].map(({ stations }, side) => {
    const views = profiles.map((pair) => pair[side]);
    return nonNegative(standardPoints(tableFrame(stations, views), Infinity));
  });
  const labels = source.frame.stations.map((station) => source.labels.get(station));
  return [
    { X: Xs, classes: numberLabels(labels, names), classCount },
    { X: Xt, classes, classCount },
  ];
}

/**
 * Each station's mean in `steps` equal parts of the cycle, or NaN. Time is folded if `cycleMs` is given, so that any two
 * windows can be compared; otherwise the whole curve is one cycle.
 */
export function profileOf({ grid, Y, O }: View, steps: number, cycleMs?: number): Float64Array[] {
  const spacing = (grid[grid.length - 1] - grid[0]) / (grid.length - 1) || 1;
  const phaseOf = (time: number) => (cycleMs ? time / cycleMs : ((time - grid[0]) / spacing + 0.5) / grid.length);
  const [sums, counts] = [0, 1].map(() => Array.from({ length: steps }, () => new Float64Array(Y[0].length)));
  grid.forEach((time, bin) => {
    const phase = phaseOf(time);
    const step = Math.floor((phase - Math.floor(phase)) * steps) % steps;
    O[bin].forEach((observed, j) => {
      sums[step][j] += observed ? Y[bin][j] : 0;
      counts[step][j] += observed;
    });
  });
  return sums.map((row, step) => row.map((sum, j) => sum / counts[step][j]));
}
