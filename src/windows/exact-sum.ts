/**
 * Adds `value` to `sums[at]`, and what rounding took from it to `errors[at]` (Knuth's two-sum). The two together hold
 * the exact total unless it is some 2^53 times the smallest value, so neither order nor grouping changes a mean.
 */
export function addExactly(sums: Float64Array, errors: Float64Array, at: number, value: number): void {
  const before = sums[at];
  const after = before + value;
  const added = after - before;
  errors[at] += before - (after - added) + (value - added);
  sums[at] = after;
}
