/** Long enough for the quick gains that lead onto a plateau to die away, so that its own trend shows. */
const QUIET_ITERATIONS = 10;

/** Towards a minimum, a sixth of a descent gains at most this share of the sixth before: 0.82 if gains go as 1/t. */
const DYING = 0.9;

/** Objectives come from float32. */
const ROUNDING = 2 ** -22;

/**
 * Whether a descent has ended: for a while no iteration has changed the objective by over `tolerance` of it, and the
 * changes are dying away. On a plateau they are small too, but steady, or growing as the factors find their way off it.
 */
export function hasSettled(objectives: readonly number[], tolerance: number): boolean {
  const last = objectives.slice(-1 - QUIET_ITERATIONS);
  const changes = last.slice(1).map((after, at) => Math.abs(after - last[at]) / Math.abs(last[at]) || 0);
  if (changes.length === 0 || changes.some((change) => change > tolerance)) return false;
  if (changes.every((change) => change <= ROUNDING)) return true;
  if (changes.length < QUIET_ITERATIONS) return false;
  const sixth = Math.floor(objectives.length / 6);
  const [first, middle, end] = [2, 1, 0].map((back) => objectives[objectives.length - 1 - back * sixth]);
  return Math.abs(end - middle) <= DYING * Math.abs(middle - first);
}
