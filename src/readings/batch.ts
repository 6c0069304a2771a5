/** The network of readings that name none. */
export const DEFAULT_NETWORK = 'default';

/** One variable of one station. */
export interface Series {
  readonly network: string;
  readonly station: string;
  readonly variable: string;
  /** As the input states it. A station that changes its unit has two series. */
  readonly unit?: string;
}

/**
 * Readings in columns: reading `i` is `values[i]`, taken at `timesMs[i]`, of the series `catalog[series[i]]`.
 * Times and values are finite, and values lie within {@link MAX_VALUE}. A batch is never changed once emitted.
 */
export interface ReadingBatch {
  /** Only ever appended to, and shared by successive batches, so that readers can cache look-ups by its identity. */
  readonly catalog: readonly Series[];
  readonly series: Uint32Array;
  readonly timesMs: Float64Array;
  readonly values: Float64Array;
}

/** Bins hold float32, which ends near 3e38; this leaves room for sums. */
export const MAX_VALUE = 1e30;

/** A line or message that gave no reading. */
export interface Problem {
  /** Where it was found, such as `readings.csv line 812`. */
  readonly origin: string;
  /** One sentence: the cause, and the way out if there is one. */
  readonly cause: string;
}
