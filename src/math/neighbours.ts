import { type Dense, dense } from './dense.js';

/** Each point's `count` nearest others, nearest first. Entry `i * count + rank` belongs to point `i`. */
export interface Neighbours {
  readonly size: number;
  readonly count: number;
  readonly indices: Int32Array;
  /** Euclidean, not squared. */
  readonly distances: Float64Array;
}

/** Exact, in O(rows^2 x columns) time and O(rows x count) memory. Of equally near points the first wins. */
export function nearestNeighbours(points: Dense, wanted: number): Neighbours {
  const size = points.rows;
  const count = Math.max(0, Math.min(wanted, size - 1));
  const indices = new Int32Array(size * count);
  const squares = new Float64Array(size * count).fill(Infinity);
  const offer = (i: number, other: number, square: number) => {
    let at = (i + 1) * count - 1;
    if (!(square < squares[at])) return;
    for (; at > i * count && squares[at - 1] > square; at--) {
      squares[at] = squares[at - 1];
      indices[at] = indices[at - 1];
    }
    squares[at] = square;
    indices[at] = other;
  };
  for (let i = 0; i < size && count > 0; i++) {
    for (let j = 0; j < i; j++) {
      const bound = Math.max(squares[(i + 1) * count - 1], squares[(j + 1) * count - 1]);
      const square = squareUpTo(bound, points, i, points, j);
      offer(i, j, square);
      offer(j, i, square);
    }
  }
  return { size, count, indices, distances: squares.map(Math.sqrt) };
}

/** Rows of `a` x rows of `b`. */
export function squaredDistances(a: Dense, b: Dense = a): Dense {
  const squares = dense(a.rows, b.rows);
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < b.rows; j++) {
      const isKnown = a === b && j < i;
      squares.data[i * b.rows + j] = isKnown ? squares.data[j * b.rows + i] : squareUpTo(Infinity, a, i, b, j);
    }
  }
  return squares;
}

/** Each point's distance to its farthest listed neighbour, kept above zero where points coincide. */
export function localScales({ size, count, distances }: Neighbours): Float64Array {
  const scales = Float64Array.from({ length: size }, (_, i) => distances[(i + 1) * count - 1] ?? 0);
  const least = 1e-6 * (scales.reduce((sum, scale) => sum + scale, 0) / size || 1);
  return scales.map((scale) => Math.max(scale, least));
}

/** A squared distance, or any value above `bound` once it is known to pass it. Most pairs are given up early. */
function squareUpTo(bound: number, a: Dense, i: number, b: Dense, j: number): number {
  const { columns, data: x } = a;
  const y = b.data;
  let sum = 0;
  for (let c = 0; c < columns && sum <= bound; c++) {
    const difference = x[i * columns + c] - y[j * columns + c];
    sum += difference * difference;
  }
  return sum;
}
