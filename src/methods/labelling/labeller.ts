import { total } from '../../math/algebra.js';
import { argmaxRows, type Dense, dense, rowOf } from '../../math/dense.js';
import type { Frame } from '../../windows/frame.js';
import { positionsIn } from '../../windows/stations.js';
import type { FitContext, Method } from '../method.js';
import { memoryOf, withVariance } from '../shared/geometry.js';
import { stationPoints } from '../shared/points.js';
import { readOut } from '../shared/read-out.js';
import { hasSettled } from '../shared/settling.js';

/** What is known of some stations. */
export interface Known {
  /** Per station: its class, from 0, or -1. */
  readonly classes: Int32Array;
  readonly classCount: number;
}

/** One frame, ready to be learnt from. */
export interface Task<Params> extends FitContext<Params>, Known {
  readonly frame: Frame;
  /** The label of each class. */
  readonly names: readonly string[];
  /** Stations x spline coordinates, centred, with a mean squared length of 1. */
  readonly X: Dense;
  /** How many classes beyond the known ones the previous window had. */
  readonly newBefore?: number;
}

export interface Progress {
  readonly objectives: number[];
  readonly converged: boolean;
}

export interface Verdict extends Partial<Progress> {
  /** Stations x classes, with rows that sum to 1. Further columns are types that have no label. */
  readonly memberships: Dense;
}

export interface LabellerState {
  readonly stations: readonly string[];
  readonly names: readonly string[];
  readonly memberships: Dense;
}

/** How many stations stand in for a class whose labelled stations are all silent. */
const STAND_INS = 3;

/**
 * Makes a method of a classifier, which learns afresh in each window and answers undefined if it has nothing to learn
 * from. Labelled stations keep their labels, and the others' memberships fade from one window into the next.
 */
export function labeller<Params extends { basis: number }>(
  classify: (task: Task<Params>) => Promise<Verdict | undefined>,
  { leastClasses = 2 } = {},
): Method<Params, LabellerState | undefined> {
  return async (frame, context, previous) => {
    const { stations } = frame;
    const given = stations.map((station) => context.labels?.get(station));
    const taught = previous ? withStandIns(given, stations, previous, new Set(context.labels?.values())) : given;
    const names = [...new Set([...taught, ...(context.source?.labels.values() ?? [])])].flatMap((n) => n ?? []).sort();
    const X = standardPoints(frame, context.params.basis);
    await context.pause();

    const known = { names, classCount: names.length, classes: numberLabels(taught, names) };
    const newBefore = previous && previous.memberships.columns - previous.names.length;
    const verdict =
      names.length < leastClasses ? undefined : await classify({ ...context, ...known, frame, X, newBefore });
    if (!verdict) {
      // The stations can still be grouped, though no label can be passed on.
      const { memberships } = readOut(frame, X, context);
      return { state: previous, memberships, labels: given.map((label) => label ?? null), ...UNITERATED };
    }

    const memberships = dense(stations.length, verdict.memberships.columns, verdict.memberships.data);
    const state = { stations, names, memberships };
    if (previous) fadeIn(state, previous, memoryOf(frame.window));
    numberLabels(given, names).forEach((own, j) => {
      if (own >= 0) rowOf(memberships, j).fill(0)[own] = 1;
    });
    const labels = Array.from(argmaxRows(memberships), (column) => names[column] ?? null);
    return { ...UNITERATED, ...verdict, state, memberships, labels };
  };
}

const UNITERATED: Progress = { objectives: [], converged: true };

export const numberLabels = (labels: readonly (string | undefined)[], names: readonly string[]) =>
  Int32Array.from(labels, (label) => (label === undefined ? -1 : names.indexOf(label)));

/** The stations that have a class. */
export const labelledIn = ({ classes }: Known) => [...classes.keys()].filter((j) => classes[j] >= 0);

export const standardPoints = (frame: Frame, basis: number) => withVariance(stationPoints(frame, basis), 1);

/** Repeats `step`, which returns the objective, until that settles. */
export async function iterate(
  { params, pause }: { params: { iterations: number; tolerance: number }; pause(): Promise<void> },
  step: () => number | Promise<number>,
): Promise<Progress> {
  const objectives: number[] = [];
  while (objectives.length < params.iterations) {
    objectives.push(await step());
    if (hasSettled(objectives, params.tolerance)) return { objectives, converged: true };
    await pause();
  }
  return { objectives, converged: false };
}

/** A class without a labelled station in this window is taught by its surest members of the last. */
function withStandIns(
  given: readonly (string | undefined)[],
  stations: readonly string[],
  previous: LabellerState,
  inUse: ReadonlySet<string>,
) {
  const taught = [...given];
  const positions = positionsIn(previous.stations, stations);
  const held = argmaxRows(previous.memberships);
  previous.names.forEach((name, column) => {
    if (given.includes(name) || !inUse.has(name)) return;
    const belief = (j: number) => rowOf(previous.memberships, positions[j])[column];
    const members = [...stations.keys()].filter((j) => given[j] === undefined && held[positions[j]] === column);
    for (const j of members.sort((a, b) => belief(b) - belief(a)).slice(0, STAND_INS)) taught[j] = name;
  });
  return taught;
}

/** Unlabelled types have no lasting order, so only the belief that a station is of any of them is carried over. */
function fadeIn({ stations, names, memberships }: LabellerState, previous: LabellerState, memory: number): void {
  const columns = names.map((name) => previous.names.indexOf(name));
  // A class that has just appeared would start from a belief of zero.
  if (columns.includes(-1)) return;
  positionsIn(previous.stations, stations).forEach((at, j) => {
    if (at < 0) return;
    const [now, before] = [rowOf(memberships, j), rowOf(previous.memberships, at)];
    const growth = total(before.subarray(previous.names.length)) / (total(now.subarray(names.length)) || 1);
    const blend = now.map((share, c) => {
      const past = c < names.length ? before[columns[c]] : share * growth;
      return (1 - memory) * share + memory * past;
    });
    const sum = total(blend);
    now.set(blend.map((share) => share / sum));
  });
}
