import type { z } from 'zod';
import type { Dense } from '../../math/dense.js';
import type { Settings } from '../../setting.js';
import type { FitContext, Listing } from '../method.js';

/** Station-windows to learn from. */
export interface Examples {
  /** One row each; centred, with a mean squared length of about 1. */
  readonly items: Dense;
  /** Per item, the numbers of its tags, each below `classes`. Most have one, or none. */
  readonly tags: readonly (readonly number[])[];
  readonly classes: number;
}

export type Training<Params> = Pick<FitContext<Params>, 'params' | 'random' | 'pause'>;

/** Archives store the `Model`, so it is plain data, and its meaning is part of their format. */
export interface Hash<Params = unknown, Model = unknown> {
  train(examples: Examples, training: Training<Params>): Promise<Model>;
  /** Items x bits. A bit is set where its entry is positive. */
  project(model: Model, items: Dense): Dense;
  /** What it costs to differ in each bit, descending. If absent, 1. */
  weightsOf?(model: Model): Float64Array;
}

/** The learnt squared distance from one query to each row of `candidates`. */
export type Metric = (candidates: Dense) => Float64Array;

/** Gives a metric for each row of `queries`, and may learn from those too. */
export type Reranker<Params = unknown> = (
  examples: Examples,
  queries: Dense,
  training: Training<Params>,
) => Promise<Metric[]>;

export interface HashEntry<Shape extends z.ZodRawShape = z.ZodRawShape> extends Listing<Shape> {
  readonly kind: 'hashing';
  readonly needsTags: boolean;
  /** Absent for `exact`, which makes no codes. */
  load?(): Promise<Hash<Settings<Shape>>>;
}

export interface RerankerEntry<Shape extends z.ZodRawShape = z.ZodRawShape> extends Listing<Shape> {
  readonly kind: 'reranking';
  readonly needsTags: true;
  load(): Promise<Reranker<Settings<Shape>>>;
}

export type RetrievalEntry = HashEntry | RerankerEntry;

/** Checks an entry's parameters against its code, then forgets their types so that entries fit in one list. */
export function defineRetrieval<Shape extends z.ZodRawShape>(
  entry: HashEntry<Shape> | RerankerEntry<Shape>,
): RetrievalEntry {
  return entry as unknown as RetrievalEntry;
}
