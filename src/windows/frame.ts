import type { Treatment } from './treatments/treatment.js';

/**
 * One variable of a frame. `Y` and `O` are bins x stations, as one typed array per bin. Rows are never changed, and
 * overlapping frames share them while the stations stay the same, so work on a row can be cached by its identity.
 */
export interface View {
  readonly variable: string;
  /** Where each row lies, ascending: a bin's centre in epoch milliseconds, or a curve table's column heading. */
  readonly grid: Float64Array;
  /** Bin means, in the readings' units. Finite, but meaningless where `O` is 0. */
  readonly Y: readonly Float32Array[];
  /** 1 where the station has a reading in the bin, else 0. */
  readonly O: readonly Uint8Array[];
  /** Set for a table of features, whose rows are no curve: neighbours on its grid have nothing to do with each other. */
  readonly unordered?: boolean;
  /** The unit of `Y`, if the readings state one. */
  readonly unit?: string;
  /** How the readings became `Y`, unless they were simply averaged. An angle has two views, its cosine and its sine. */
  readonly treatment?: Treatment;
}

/** What "alike" means for a variable: the readings as they are, or without each station's own mean and size. */
export type Scale = 'shape' | 'level';

/** The half-open interval `[startMs, endMs)` of a frame, and the steps of the stream it came from. */
export interface FrameWindow {
  readonly startMs: number;
  readonly endMs: number;
  readonly hopMs: number;
  readonly binMs: number;
  /** Where the part that no earlier frame held begins. If absent, all of it is new. */
  readonly freshMs?: number;
}

/** One window of one network. A station that lacks a view has a zero column in that view's `O`. */
export interface Frame {
  readonly network: string;
  readonly stations: readonly string[];
  readonly views: readonly View[];
  /** Absent for curve tables, which have no place in time. */
  readonly window?: FrameWindow;
}
