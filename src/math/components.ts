import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { centreColumns, type Dense, dense } from './dense.js';

/** The points' coordinates on their `count` leading principal axes. Costs O(rows x columns^2). */
export function principalComponents(points: Dense, count: number): Dense {
  const { rows, columns, data } = centreColumns(points);
  const scatter = new Float64Array(columns * columns);
  for (let first = 0; first < data.length; first += columns) {
    for (let a = 0; a < columns; a++) {
      for (let b = 0; b <= a; b++) scatter[a * columns + b] += data[first + a] * data[first + b];
    }
  }
  const symmetric = new Matrix(columns, columns);
  for (let a = 0; a < columns; a++) {
    for (let b = 0; b <= a; b++) symmetric.set(a, b, scatter[a * columns + b]).set(b, a, scatter[a * columns + b]);
  }
  const { eigenvectorMatrix } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });

  const scores = dense(rows, Math.min(count, columns));
  for (let c = 0; c < scores.columns; c++) {
    const axis = eigenvectorMatrix.getColumn(columns - 1 - c); // Eigenvalues come in ascending order.
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let j = 0; j < columns; j++) sum += data[i * columns + j] * axis[j];
      scores.data[i * scores.columns + c] = sum;
    }
  }
  return scores;
}
