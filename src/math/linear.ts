import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { centreColumns, type Dense, dense, tabulate } from './dense.js';
import { gaussian, type Random } from './random.js';

/** `a b`, for a `b` of few columns. */
export function product(a: Dense, b: Dense): Dense {
  const { rows, columns: inner, data: left } = a;
  const { columns, data: right } = b;
  const result = dense(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      for (let k = 0; k < inner; k++) sum += left[i * inner + k] * right[k * columns + j];
      result.data[i * columns + j] = sum;
    }
  }
  return result;
}

/** `a^T b`, for matrices of few columns. */
export function crossProduct(a: Dense, b: Dense): Dense {
  const result = dense(a.columns, b.columns);
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++) {
      const left = a.data[i * a.columns + j];
      for (let k = 0; k < b.columns; k++) result.data[j * b.columns + k] += left * b.data[i * b.columns + k];
    }
  }
  return result;
}

export function transposed({ rows, columns, data }: Dense): Dense {
  const result = dense(columns, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

export function leadingColumns({ rows, columns, data }: Dense, count: number): Dense {
  return tabulate(rows, Math.min(count, columns), (i, j) => data[i * columns + j]);
}

/** A copy whose columns have mean 0 and length 1. One that varies only by rounding becomes zero. */
export function standardized(matrix: Dense): Dense {
  const { rows, columns, data } = centreColumns(matrix);
  const squares = new Float64Array(columns);
  for (let at = 0; at < data.length; at++) squares[at % columns] += data[at] ** 2;
  const least = 1e-12 * squares.reduce((a, b) => Math.max(a, b), 0);
  return tabulate(rows, columns, (j, c) => (squares[c] > least ? data[j * columns + c] / Math.sqrt(squares[c]) : 0));
}

/** Of a symmetric matrix: the eigenvalues, largest first, and their vectors as columns. */
export function eigen({ rows: size, data }: Dense): { values: number[]; vectors: Dense } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(size, size, data), {
    assumeSymmetric: true,
  });
  return {
    values: realEigenvalues.toReversed(),
    vectors: tabulate(size, size, (i, j) => eigenvectorMatrix.get(i, size - 1 - j)),
  };
}

/**
 * Orthonormal columns by Gram-Schmidt, for a matrix with at least as many rows. A column that adds nothing to those
 * before it is replaced by a random one, so that an iteration never loses a direction for good.
 */
export function orthonormal(matrix: Dense, random: Random): Dense {
  const { rows: count, columns: size, data } = transposed(matrix);
  const dot = (a: number, b: number) => {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += data[a * size + i] * data[b * size + i];
    return sum;
  };
  for (let c = 0; c < count; ) {
    const before = dot(c, c);
    for (let earlier = 0; earlier < c; earlier++) {
      const overlap = dot(c, earlier);
      for (let i = 0; i < size; i++) data[c * size + i] -= overlap * data[earlier * size + i];
    }
    const after = dot(c, c);
    const isSpent = after <= 1e-16 * before;
    for (let i = c * size; i < (c + 1) * size; i++) data[i] = isSpent ? gaussian(random) : data[i] / Math.sqrt(after);
    if (!isSpent) c++;
  }
  return transposed({ rows: count, columns: size, data });
}

/** The inverse of the lower Cholesky factor of a positive definite matrix: it maps that covariance to the identity. */
export function whitener({ rows: size, data }: Dense): Dense {
  const lower = new Float64Array(size * size);
  const inverse = dense(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = data[i * size + j];
      for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
      lower[i * size + j] = i === j ? Math.sqrt(rest) : rest / lower[j * size + j];
    }
    for (let j = 0; j <= i; j++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= lower[i * size + k] * inverse.data[k * size + j];
      inverse.data[i * size + j] = rest / lower[i * size + i];
    }
  }
  return inverse;
}
