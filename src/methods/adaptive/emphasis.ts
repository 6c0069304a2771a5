import type { Row } from './rows.js';

/** A window's end counts this many times as much as its start, so that a change shows before it fills half of it. */
const RECENCY = 4;

/**
 * How much each knot of a stream's view counts, given the bins that it stands for. Stations lie furthest apart in a
 * storm or a smog, which would outvote the ordinary days, so a knot counts less the wider their spread.
 */
export function emphasized(widths: Float64Array, rows: readonly Row[]): Float64Array {
  const usual = rows.reduce((sum, { spread }) => sum + spread, 0) / rows.length || 1;
  return widths.map((width, i) => (width * RECENCY ** (i / rows.length)) / (1 + rows[i].spread / usual) ** 2);
}
