/** A window's end counts this many times as much as its start, so that a change shows before it fills half of it. */
const RECENCY = 4;

/**
 * How much each knot of a stream's view counts, given the stations' spread there. They lie furthest apart in a storm or
 * a smog, which would outvote the ordinary days, so a knot counts less by this `power` of its spread.
 */
export function emphasisOf(spreads: readonly number[], power: number): number[] {
  const usual = spreads.reduce((sum, spread) => sum + spread, 0) / spreads.length || 1;
  return spreads.map((spread, i) => RECENCY ** (i / spreads.length) / (1 + spread / usual) ** power);
}
