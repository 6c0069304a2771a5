import type { z } from 'zod';
import type { Dense } from '../math/dense.js';
import type { Random } from '../math/random.js';
import type { Settings } from '../setting.js';
import type { Frame } from '../windows/frame.js';

export interface Coordinates {
  readonly lon: number;
  readonly lat: number;
}

/** Another network or season whose types are known. Its curves are one cycle long. */
export interface Source {
  readonly frame: Frame;
  readonly labels: ReadonlyMap<string, string>;
}

export interface FitContext<Params> {
  /** How many clusters to form, at most the number of stations. With `chooseClusters`, the most to consider. */
  readonly clusters: number;
  /** Only ever true for a method whose entry says `choosesClusters`. */
  readonly chooseClusters: boolean;
  readonly params: Params;
  readonly random: Random;
  /** What the user knows of some stations, by name. Either may name stations that this frame lacks. */
  readonly labels?: ReadonlyMap<string, string>;
  readonly coordinates?: ReadonlyMap<string, Coordinates>;
  readonly source?: Source;
  /** Await this between steps, outside `tf.tidy`, so that scrapes and other partitions are served. It is cheap. */
  pause(): Promise<void>;
}

/** The non-negative parts that the stations' curves are made of. */
export interface Patterns {
  /** Stations x patterns; rows sum to 1. */
  readonly mix: Dense;
  /** What a station of usual size would read in a view if it were made of one pattern alone, on the view's scale. */
  curve(view: number, pattern: number): Float64Array;
}

export interface Fit<State = unknown> {
  /** Plain data, so that it can be saved: objects, arrays, typed arrays, Maps, numbers and strings. No tensors. */
  readonly state: State;
  /** Stations x clusters; rows are non-negative and sum to 1. The order of columns need not last between windows. */
  readonly memberships: Dense;
  /** Per column of `memberships`, from 0 to 1: how sure it is that the cluster is no arbitrary piece of a larger one. */
  readonly firmness?: ArrayLike<number>;
  /** The objective after each iteration. */
  readonly objectives: readonly number[];
  readonly converged: boolean;
  /** Non-negative, one per view. Equal if absent. */
  readonly viewWeights?: ArrayLike<number>;
  /** Per station, from 0 (ordinary) to 1. If absent, the distance from the cluster's typical curve is used. */
  readonly anomaly?: ArrayLike<number>;
  /** Per station, from a method that predicts labels. If absent, labels name whole clusters. */
  readonly labels?: readonly (string | null)[];
  /** Further numbers per station, such as a lag, which become the `details` of its assignment. */
  readonly details?: Readonly<Record<string, ArrayLike<number>>>;
  /** The model's curve for one station in one view, on that view's grid and in the readings' units. */
  estimate?(view: number, station: number): Float64Array;
  patterns?(): Patterns;
}

/**
 * Fits one frame, starting from the state it returned for the network's previous frame, if any. The result depends on
 * the arguments alone, and `previous` is left unchanged.
 *
 * The frame has at least two stations, sorted by name. Each station has readings in some view, and each view has at
 * least two different values. Stations, views and `clusters` may all differ from the previous frame's.
 */
export type Method<Params, State> = (
  frame: Frame,
  context: FitContext<Params>,
  previous?: State,
) => Promise<Fit<State>>;

/** What `curvestream methods` says of any method. */
export interface Listing<Shape extends z.ZodRawShape = z.ZodRawShape> {
  readonly id: string;
  readonly kind: string;
  readonly summary: string;
  readonly citation?: string;
  /** The `--param` values, each with a default or optional. */
  readonly params: Shape;
  /** Set where the cost grows faster than the stations do. */
  readonly maxStations?: number;
}

/** A method that assigns stations. Its code is loaded only when it is used. */
export interface MethodEntry<Shape extends z.ZodRawShape = z.ZodRawShape, State = unknown> extends Listing<Shape> {
  /** A labelling method learns from `--labels`, and needs them. */
  readonly kind: 'clustering' | 'labelling';
  readonly choosesClusters?: boolean;
  /** Whether its fits give `patterns`. */
  readonly hasPatterns?: boolean;
  /** Defaults of an earlier release. Saved state names only the parameters that were set otherwise. */
  readonly formerDefaults?: Readonly<Record<string, unknown>>;
  /** Whether the objective is known never to rise within a fit. */
  readonly monotone?: boolean;
  /** The names of the matrices in its state, at any depth, that never have a negative entry. */
  readonly nonNegative?: readonly string[];
  load(): Promise<Method<Settings<Shape>, State>>;
}

/** Checks an entry's parameters against its code, then forgets their types so that entries fit in one list. */
export function defineMethod<Shape extends z.ZodRawShape, State>(entry: MethodEntry<Shape, State>): MethodEntry {
  return entry as unknown as MethodEntry;
}
