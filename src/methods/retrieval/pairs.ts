import { type Dense, dense } from '../../math/dense.js';

/** The gradient in `points` of `sum_mn weights_mn |z_m - z_n|^2`, where `z_m` is row m. */
export function pairGradient(weights: Dense, { rows, columns, data }: Dense): Dense {
  const gradient = dense(rows, columns);
  const slopes = gradient.data;
  for (let m = 0; m < rows; m++) {
    for (let n = 0; n < m; n++) {
      const weight = 2 * (weights.data[m * rows + n] + weights.data[n * rows + m]);
      if (weight === 0) continue;
      for (let c = 0; c < columns; c++) {
        const pull = weight * (data[m * columns + c] - data[n * columns + c]);
        slopes[m * columns + c] += pull;
        slopes[n * columns + c] -= pull;
      }
    }
  }
  return gradient;
}
