import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { FLOOR } from './algebra.js';
import { type Dense, dense } from './dense.js';

const MAX_SWEEPS = 100;
const SETTLED = 1e-6;

/** `gram^-1 targets`, for a positive definite `gram`. */
export function solveDefinite(gram: Dense, targets: Dense): Dense {
  const [left, right] = [gram, targets].map(({ rows, columns, data }) => Matrix.from1DArray(rows, columns, data));
  return dense(targets.rows, targets.columns, new CholeskyDecomposition(left).solve(right).to1DArray());
}

/**
 * Non-negative least squares by coordinate descent, which never raises the loss of `start`. Row i of the result is the
 * `h >= 0` nearest to `x_i ~ h G`, given `gram = G G^T` and row i of `targets = X G^T`.
 */
export function nnls(gram: Dense, targets: Dense, start?: Dense, sweeps = MAX_SWEEPS): Dense {
  const { rows, columns: k } = targets;
  const codes = dense(rows, k, start?.data);
  const [h, g] = [codes.data, gram.data];
  for (let first = 0; first < h.length; first += k) {
    for (let sweep = 0, moved = Infinity; sweep < sweeps && moved > SETTLED; sweep++) {
      moved = 0;
      for (let a = 0; a < k; a++) {
        let slope = targets.data[first + a];
        for (let b = 0; b < k; b++) slope -= g[a * k + b] * h[first + b];
        const step = Math.max(-h[first + a], slope / Math.max(FLOOR, g[a * k + a]));
        h[first + a] += step;
        moved = Math.max(moved, Math.abs(step));
      }
    }
  }
  return codes;
}

/** `|X - H G|^2`, without forming the product. */
export function squaredError({ rows, columns, data }: Dense, H: Dense, G: Dense): number {
  const [k, h, g] = [H.columns, H.data, G.data];
  let sum = 0;
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < columns; c++) {
      let error = data[i * columns + c];
      for (let a = 0; a < k; a++) error -= h[i * k + a] * g[a * columns + c];
      sum += error * error;
    }
  }
  return sum;
}
