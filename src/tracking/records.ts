import type { Scale } from '../windows/frame.js';

interface Placed {
  readonly network: string;
  /** The half-open window, in ISO 8601 and UTC. Absent for curve tables. */
  readonly windowStart?: string;
  readonly windowEnd?: string;
}

/** Why a station has no cluster. */
export type Reason =
  /** It has too few readings in this window. */
  | 'too-little-data'
  /** It only reports variables that are the same everywhere, while other stations report more. */
  | 'no-variation'
  /** The method gave a non-finite result, also from a fresh start. */
  | 'fit-failed';

export type AssignmentRecord = Placed & {
  readonly type: 'assignment';
  readonly station: string;
  /** From 0 to 1: the method's belief in `cluster`. */
  readonly confidence: number;
  /** From 0 (ordinary) to 1; over 0.5 is worth a look. */
  readonly anomaly: number;
  /** The share of the window's cells, over all variables, in which the station has a reading. */
  readonly coverage: number;
  /** Present where labels were given; null if none applies. */
  readonly label?: string | null;
  /** Numbers that only some methods give, such as a lag. */
  readonly details?: Readonly<Record<string, number>>;
} & ({ readonly cluster: number } | { readonly cluster: null; readonly reason: Reason });

/** A station has moved to another cluster. */
export interface ChangeRecord extends Placed {
  readonly type: 'change';
  readonly station: string;
  readonly from: number;
  readonly to: number;
}

/** A cluster has gained its first member or lost its last. */
export interface ClusterRecord extends Placed {
  readonly type: 'cluster';
  readonly cluster: number;
  readonly event: 'appeared' | 'vanished';
}

/** What the model expects a station to have read in a bin where it has no reading, or a faulty one. */
export interface EstimateRecord extends Placed {
  readonly type: 'estimate';
  readonly station: string;
  readonly variable: string;
  /** The start of the bin, or the column heading of a curve table. */
  readonly time: string | number;
  readonly estimate: number;
  /** Present if the bin has a reading, which belongs to an incident. */
  readonly faulty?: true;
}

/** One cluster's typical curve of one variable, in the readings' units. */
export interface CurveRecord extends Placed {
  readonly type: 'curve';
  readonly cluster: number;
  readonly variable: string;
  /** One per bin; null where no member has a reading. */
  readonly values: readonly (number | null)[];
}

/** One of the non-negative parts that a method builds the stations' curves from, in one variable. */
export interface PatternRecord extends Placed {
  readonly type: 'pattern';
  readonly pattern: number;
  readonly variable: string;
  /** One per bin: what a usual station would read if it were made of this pattern alone, on the variable's scale. */
  readonly values: readonly number[];
}

/** What a station is made of. */
export interface MixRecord extends Placed {
  readonly type: 'mix';
  readonly station: string;
  /** By pattern; they sum to 1. */
  readonly shares: readonly number[];
}

export type { Scale };

/** The summary of a window, which follows all its other records. */
export interface WindowRecord extends Placed {
  readonly type: 'window';
  readonly method: string;
  readonly stations: number;
  /** Members by cluster id. */
  readonly clusterSizes: Readonly<Record<string, number>>;
  /** By cluster id: what sets its curves apart, for a person to read. The wording may change. */
  readonly descriptions: Readonly<Record<string, string>>;
  /** The zone of the times and days in `descriptions`, where one was given. Otherwise they are in UTC. */
  readonly timezone?: string;
  /** By variable; they sum to 1 unless nothing was fitted. */
  readonly viewWeights: Readonly<Record<string, number>>;
  /** By variable. */
  readonly scales: Readonly<Record<string, Scale>>;
  /** The share of cells without a reading. */
  readonly missing: number;
  readonly objective: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** With the health stage: open incidents, and stations that have too little history for some of its tests. */
  readonly health?: { readonly open: number; readonly learning: number };
}

export const INCIDENT_KINDS = [
  'silent',
  'stuck',
  'spikes',
  'noise',
  'gain',
  'offset',
  'drift',
  'clock',
  'pattern',
  'network',
] as const;
export type IncidentKind = (typeof INCIDENT_KINDS)[number];

export type IncidentOutcome =
  /** The readings are as expected again. */
  | 'recovered'
  /** They have stayed this way for so long that it is what is now expected. */
  | 'accepted'
  /** The station has joined another cluster. */
  | 'moved'
  /** It has been silent for so long that it is no longer expected to report. */
  | 'retired'
  /** A fault of another kind has taken over, with an incident of its own. */
  | 'superseded';

/** News of a fault. Its window is the next to close. */
export interface IncidentRecord extends Required<Placed> {
  readonly type: 'incident';
  /** The same for all records of one incident, and unique in its network. */
  readonly id: string;
  readonly event: 'opened' | 'revised' | 'closed';
  /** The end of the bin that decided this record, and the estimated onset. */
  readonly time: string;
  readonly since: string;
  /** Null for the kind `network`. */
  readonly station: string | null;
  /** Null when the station has several variables and all are affected. */
  readonly variable: string | null;
  readonly variables: readonly string[];
  readonly kind: IncidentKind;
  /** A value, factor, distance or lag, by the kind; null for a kind that has none. */
  readonly size: number | null;
  /** Why it closed, and the estimated end of the fault. */
  readonly outcome?: IncidentOutcome;
  readonly until?: string;
  readonly message: string;
}

export type OutputRecord =
  | AssignmentRecord
  | ChangeRecord
  | ClusterRecord
  | EstimateRecord
  | CurveRecord
  | PatternRecord
  | MixRecord
  | WindowRecord
  | IncidentRecord;

/** ISO 8601 in UTC, without a fraction where it would be zero. */
export const formatTime = (timeMs: number) => new Date(timeMs).toISOString().replace('.000Z', 'Z');

/** Shares are published to four decimals; float32 arithmetic vouches for little more. */
export const roundShare = (share: number) => Math.round(share * 1e4) / 1e4;

export const roundValue = (value: number) => Number(value.toPrecision(7));
