/** Keeps the bridge's denominator away from zero. */
const MAX_CORRELATION = 0.99;

/**
 * Replaces each NaN by its expected value, taking the `residuals` for a first-order autoregression: what a regression
 * misses at the edges of a gap fades towards the middle, as fast as it does elsewhere.
 */
export function bridgeResiduals(residuals: Float64Array): Float64Array {
  const rho = lagOneCorrelation(residuals);
  const known = [...residuals.keys()].filter((bin) => !Number.isNaN(residuals[bin]));
  const bridged = residuals.slice();
  for (let at = 0; at <= known.length; at++) {
    const [before, after] = [known[at - 1] ?? -Infinity, known[at] ?? Infinity];
    const [left, right] = [residuals[before] ?? 0, residuals[after] ?? 0];
    for (let bin = Math.max(0, before + 1); bin < Math.min(after, residuals.length); bin++) {
      const [a, b] = [rho ** (bin - before), rho ** (after - bin)];
      bridged[bin] = (a * (1 - b * b) * left + b * (1 - a * a) * right) / (1 - (a * b) ** 2);
    }
  }
  return bridged;
}

function lagOneCorrelation(values: Float64Array): number {
  let [products, squares] = [0, 0];
  for (let bin = 1; bin < values.length; bin++) {
    const [earlier, later] = [values[bin - 1], values[bin]];
    if (Number.isNaN(earlier + later)) continue;
    products += earlier * later;
    squares += (earlier * earlier + later * later) / 2;
  }
  return Math.min(MAX_CORRELATION, Math.max(0, products / squares || 0));
}
