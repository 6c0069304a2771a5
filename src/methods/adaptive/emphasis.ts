import type { Row } from './rows.js';
import { QUANTILE_SAMPLE, quantile } from './sample.js';

/** A window's end counts this many times as much as its start, so that a change shows before it fills half of it. */
const RECENCY = 4;

/**
 * How much each knot of a stream's view counts, given the bins that it stands for. Stations lie furthest apart in a
 * storm or a smog, which would outvote the ordinary days, so a knot counts less the wider their spread.
 */
export function emphasized(widths: Float64Array, rows: readonly Row[], order: Int32Array): Float64Array {
  const spreads = rows.map((row) => spreadOf(row, order));
  const usual = spreads.reduce((sum, spread) => sum + spread, 0) / spreads.length || 1;
  return widths.map((width, i) => (width * RECENCY ** (i / rows.length)) / (1 + spreads[i] / usual) ** 2);
}

/** From the first to the last decile of a sample of the stations; 0 without readings. */
function spreadOf({ known, unknown }: Row, order: Int32Array): number {
  const present = order.subarray(0, QUANTILE_SAMPLE).filter((j) => unknown[j] < 1);
  const values = new Float64Array(present).map((j) => known[j] / (1 - unknown[j])).sort();
  return quantile(values, 0.9) - quantile(values, 0.1) || 0;
}
