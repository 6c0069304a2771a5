import { type Dense, rowOf, tabulate, takeRows } from '../../math/dense.js';
import { neighbourGraph } from '../../math/graph.js';
import { kmeans, nearestRow } from '../../math/kmeans.js';
import { nearestNeighbours } from '../../math/neighbours.js';
import { normalizedCut } from '../../math/spectral.js';
import type { Frame } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import type { Fit, FitContext, Method } from '../method.js';
import { type Geometry, rememberGeometry } from '../shared/geometry.js';
import { stationPoints } from '../shared/points.js';
import { asMemberships } from '../shared/read-out.js';

export interface GraphState extends Geometry {
  readonly memberships: Dense;
}

interface GraphParams {
  readonly basis: number;
  readonly iterations: number;
  readonly neighbours?: number;
}

export type Solution = Omit<Fit, 'state'>;

/** One window's problem. Starts are stations x clusters, positive, with rows that sum to 1. */
export interface Solver {
  /** Objectives are not negative, and comparable between starts. */
  solve(start: Dense, iterations: number): Promise<Solution>;
  /** Where to start without a past, the most promising first. By default, from k-means and from a normalized cut. */
  starts?(): AsyncIterable<Dense>;
}

/** Added to every membership of a start, since a multiplicative update cannot move a zero (Yang and Oja 2012). */
const LIFT = 0.2;
/** A fresh solution replaces the running one only if its objective is at most this share of the other's. */
const CLEARLY_BETTER = 0.98;
/** In the graph of the normalized cut, for a method that has no such graph of its own. */
const CUT_NEIGHBOURS = 10;

/** A method that sees the stations as points, whose distances are remembered from window to window. */
export function graphMethod<Params extends GraphParams>(
  solverOf: (points: Dense, context: FitContext<Params>, frame: Frame) => Solver,
): Method<Params, GraphState> {
  return async (frame, context, previous) => {
    const geometry = rememberGeometry(frame, stationPoints(frame, context.params.basis), previous);
    await context.pause();
    const solver = solverOf(geometry.points, context, frame);
    await context.pause();
    const starts = solver.starts?.() ?? usualStarts(geometry.points, context);
    const carried = previous?.memberships.columns === context.clusters && carry(geometry, previous);
    const { iterations } = context.params;
    let solution: Solution;
    if (iterations === 0)
      solution = { memberships: carried || (await firstOf(starts)), objectives: [], converged: false };
    else solution = await (carried ? resume(solver, carried, starts, iterations) : bestOf(solver, starts, iterations));
    return { ...solution, state: { ...geometry, memberships: solution.memberships } };
  };
}

export const finalObjective = ({ objectives }: Solution) => objectives[objectives.length - 1];

export function startOf(clusters: Int32Array, k: number): Dense {
  return asMemberships(tabulate(clusters.length, k, (j, c) => LIFT + (clusters[j] === c ? 1 : 0)));
}

async function* usualStarts(points: Dense, context: FitContext<GraphParams>): AsyncGenerator<Dense> {
  const { clusters: k, params, random } = context;
  yield startOf(kmeans(points, k, random).clusters, k);
  yield startOf(
    normalizedCut(neighbourGraph(nearestNeighbours(points, params.neighbours ?? CUT_NEIGHBOURS)), k, random),
    k,
  );
}

const firstOf = async (starts: AsyncIterable<Dense>): Promise<Dense> =>
  (await starts[Symbol.asyncIterator]().next()).value;

async function bestOf(solver: Solver, starts: AsyncIterable<Dense>, iterations: number): Promise<Solution> {
  const solutions: Solution[] = [];
  for await (const start of starts) solutions.push(await solver.solve(start, iterations));
  return solutions.reduce((best, other) => (finalObjective(other) < finalObjective(best) ? other : best));
}

/** A warm start alone would stay in its basin after the network has regrouped, so one fresh start gets as many steps. */
async function resume(solver: Solver, carried: Dense, starts: AsyncIterable<Dense>, iterations: number) {
  const running = await solver.solve(carried, iterations);
  const fresh = await firstOf(starts);
  const rival = await solver.solve(fresh, running.objectives.length);
  if (!(finalObjective(rival) < CLEARLY_BETTER * finalObjective(running))) return running;
  return rival.converged ? rival : solver.solve(fresh, iterations);
}

/** The last memberships; a new station takes those of the nearest known one. Undefined if most stations are new. */
function carry({ stations, points }: Geometry, previous: GraphState): Dense | undefined {
  const positions = positionsIn(previous.stations, stations);
  const known = [...positions.keys()].filter((j) => positions[j] >= 0);
  if (known.length < stations.length / 2) return undefined;
  const knownPoints = takeRows(points, known);
  const rows = positions.map((at, j) => (at >= 0 ? at : positions[known[nearestRow(points, j, knownPoints)]]));
  const { memberships } = previous;
  return asMemberships(tabulate(rows.length, memberships.columns, (j, c) => LIFT + rowOf(memberships, rows[j])[c]));
}
