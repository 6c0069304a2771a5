import { formatDuration } from '../duration.js';
import { InputError } from '../errors.js';
import type { Treating } from './treatments/treatment.js';

/**
 * How time is cut. Windows are half-open and start at multiples of the hop since the epoch: with a window of 7 days and
 * a hop of 1 day, a reading at midnight on the 8th lies in [2nd, 9th) to [8th, 15th), and not in [1st, 8th).
 */
export interface WindowSpec {
  readonly windowMs: number;
  readonly hopMs: number;
  readonly binMs: number;
  /** How long after its end, by the network's clock, a bin closes. */
  readonly graceMs: number;
  /** Whether a reading whose bin has closed still counts in the windows that have not. */
  readonly takesLate?: boolean;
  readonly treating?: Treating;
}

const MAX_BINS = 100_000;

export function checkWindowSpec(spec: WindowSpec): WindowSpec {
  const { windowMs, hopMs, binMs } = spec;
  const [window, hop, bin] = [windowMs, hopMs, binMs].map(formatDuration);
  const demand = (holds: boolean, message: string) => {
    if (!holds) throw new InputError(message);
  };
  demand(windowMs > 0 && hopMs > 0 && binMs > 0, 'The window, the hop and the bin must each be longer than 0s.');
  demand(
    windowMs % binMs === 0,
    `The window (${window}) is no whole number of bins (${bin}). Change --window or --bin.`,
  );
  demand(hopMs % binMs === 0, `The hop (${hop}) is no whole number of bins (${bin}). Change --hop or --bin.`);
  demand(hopMs <= windowMs, `A hop (${hop}) longer than the window (${window}) would skip readings. Shorten --hop.`);
  demand(windowMs / binMs <= MAX_BINS, `A window of ${window} has over ${MAX_BINS} bins of ${bin}. Lengthen --bin.`);
  return spec;
}

export const floorTo = (timeMs: number, stepMs: number) => Math.floor(timeMs / stepMs) * stepMs;

/** The start of the earliest window that holds `timeMs`. */
export function firstWindowStartMs({ windowMs, hopMs }: WindowSpec, timeMs: number): number {
  return floorTo(timeMs - windowMs, hopMs) + hopMs;
}

/** Readings before this are late, once the bins before `watermarkMs` have closed. */
export function lateBeforeMs(spec: WindowSpec, watermarkMs: number): number {
  return spec.takesLate ? firstWindowStartMs(spec, watermarkMs) : watermarkMs;
}

/** How far ahead of the network's clock a reading may be before it is doubted. */
export const reachMs = ({ windowMs, graceMs }: WindowSpec) => windowMs + graceMs;
