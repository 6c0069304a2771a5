import { AREA, COSINES, COUNT, FIRST_MS, LAST, LAST_MS, SINES } from './marks.js';

/** What is kept of a station from bin to bin. */
export interface Memory {
  readonly lastMs: number;
  readonly last: number;
  /** Of a counter: its highest rate of late, per millisecond; and where it stood before it fell, until it moves again. */
  readonly pace?: number;
  readonly before?: { readonly lastMs: number; readonly last: number };
}

/** How one treatment makes a bin's values. */
export interface Rule {
  /** What follows the variable's name in each of its views. */
  readonly suffixes: readonly string[];
  /** How long a station's last reading is remembered. */
  readonly reachMs: number;
  /** Whether a bin without readings has values too. */
  readonly fillsGaps?: boolean;
  /** Puts a value per view, or NaN, into `values`, and returns the station's memory after the bin. */
  step(
    memory: Memory | undefined,
    cell: Float64Array | undefined,
    startMs: number,
    values: number[],
  ): Memory | undefined;
}

const HOUR_MS = 3_600_000;
/** A rise across a fall is believed up to this multiple of the recent pace. */
const MOST_SURGE = 5;
const PACE_KEPT = 0.95;

/** Where registers of decimal digits and of bits start again from zero. */
const LIMITS = [
  ...[3, 4, 5, 6, 7, 8, 9, 10, 11, 12].map((digits) => 10 ** digits),
  ...[8, 12, 15, 16, 24, 31, 32].map((bits) => 2 ** bits),
];

/** The rise across a fall, by a rollover or since a reset; NaN if neither explains it, as when a meter is replaced. */
function riseAcross({ last, lastMs, pace = 0 }: Memory, cell: Float64Array): number {
  const value = cell[LAST];
  const most = MOST_SURGE * pace * (cell[LAST_MS] - lastMs);
  if (value < 0 || value > last / 2) return Number.NaN;
  // A total that is cleared every day is never far from some round number.
  const rolled = Math.min(...LIMITS.filter((limit) => limit > last)) - last + value;
  if (rolled <= most && rolled <= last / 20) return rolled;
  // What was counted between the last reading and the reset is lost, which is little only if no reading lay between.
  return value > 0 && value <= most && cell[COUNT] === 1 ? value : Number.NaN;
}

/** The rise per hour since the reading before, in the bin of the later one, as if the station had sent differences. */
export const counterRule = (reachMs: number): Rule => ({
  suffixes: [''],
  reachMs,
  step(memory, cell, _, values) {
    if (!cell) return memory;
    const now = { lastMs: cell[LAST_MS], last: cell[LAST] };
    if (!memory || now.lastMs - memory.lastMs > reachMs) return now;
    const { before, pace = 0 } = memory;
    // A meter that drops out reads zero, and then goes on from where it was.
    if (before && now.last === memory.last && before.last > pace * reachMs) return { ...now, pace, before };
    const isBack = before && now.last >= before.last && before.last - memory.last > 2 * (now.last - before.last);
    const from = isBack ? before : memory;
    const rate = (now.last >= from.last ? now.last - from.last : riseAcross(memory, cell)) / (now.lastMs - from.lastMs);
    values[0] = rate * HOUR_MS;
    const fallen = now.last < memory.last ? { lastMs: memory.lastMs, last: memory.last } : undefined;
    return {
      ...now,
      pace: Math.max(PACE_KEPT * pace, rate || 0),
      before: fallen ?? (now.last === memory.last ? before : undefined),
    };
  },
});

/** The mean over the time for which a value is known. */
export const heldRule = (reachMs: number, binMs: number): Rule => ({
  suffixes: [''],
  reachMs,
  fillsGaps: true,
  step(memory, cell, startMs, values) {
    const endMs = startMs + binMs;
    const carriedMs = memory ? Math.max(0, Math.min(memory.lastMs + reachMs, cell?.[FIRST_MS] ?? endMs) - startMs) : 0;
    const carried = carriedMs * (memory?.last ?? 0);
    if (!cell) {
      values[0] = carried / carriedMs;
      return memory;
    }
    const afterMs = Math.max(1, Math.min(reachMs, endMs - cell[LAST_MS]));
    values[0] = (carried + cell[AREA] + afterMs * cell[LAST]) / (carriedMs + cell[LAST_MS] - cell[FIRST_MS] + afterMs);
    return { lastMs: cell[LAST_MS], last: cell[LAST] };
  },
});

/** The mean of unit vectors, whose distances do not depend on where the circle is cut. */
export const angleRule: Rule = {
  suffixes: [' (cos)', ' (sin)'],
  reachMs: 0,
  step(_memory, cell, _startMs, values) {
    if (!cell) return undefined;
    values[0] = cell[COSINES] / cell[COUNT];
    values[1] = cell[SINES] / cell[COUNT];
    return undefined;
  },
};
