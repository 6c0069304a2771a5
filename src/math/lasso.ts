import type { Dense } from './dense.js';

const MAX_SWEEPS = 200;
const SETTLED = 1e-5;

/**
 * The `s` that minimizes `|y - A s|^2 / 2 + penalty |s|_1`, given `gram = A^T A` and `correlations = A^T y`, by
 * coordinate descent (Friedman et al. 2007).
 */
export function lasso({ rows, data }: Dense, correlations: ArrayLike<number>, penalty: number): Float64Array {
  const code = new Float64Array(rows);
  const slopes = Float64Array.from(correlations); // A^T (y - A s)
  for (let sweep = 0, moved = Infinity; sweep < MAX_SWEEPS && moved > SETTLED; sweep++) {
    moved = 0;
    for (let i = 0; i < rows; i++) {
      const curvature = data[i * rows + i];
      const pull = slopes[i] + curvature * code[i];
      const next = Math.abs(pull) > penalty ? (pull - Math.sign(pull) * penalty) / curvature : 0;
      const step = next - code[i];
      if (step === 0) continue;
      for (let j = 0; j < rows; j++) slopes[j] -= step * data[i * rows + j];
      code[i] = next;
      moved = Math.max(moved, Math.abs(step));
    }
  }
  return code;
}
