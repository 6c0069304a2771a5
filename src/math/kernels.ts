import { type Dense, tabulate } from './dense.js';
import { median } from './median.js';
import { localScales, nearestNeighbours, squaredDistances } from './neighbours.js';

// Points are rows. A kernel between `a` and `b` has a row per point of `a` and a column per point of `b`.

/** `x . z` */
export function linearKernel(a: Dense, b: Dense = a): Dense {
  const { columns } = a;
  return tabulate(a.rows, b.rows, (i, j) => {
    let sum = 0;
    for (let c = 0; c < columns; c++) sum += a.data[i * columns + c] * b.data[j * columns + c];
    return sum;
  });
}

/** `exp(-|x - z|^2 / (2 width^2))` */
export function gaussianKernel(a: Dense, b: Dense, width: number): Dense {
  const squares = squaredDistances(a, b);
  return { ...squares, data: squares.data.map((square) => Math.exp(-square / (2 * width * width))) };
}

/**
 * `exp(-sharpness (d_ij / sqrt(s_i s_j))^power)`, where `s_i` is the distance from point i to its `neighbours`-th
 * neighbour (Zelnik-Manor and Perona 2004, who use the power 2). It ignores the scale of the data.
 */
export function locallyScaledKernel(points: Dense, neighbours: number, { power = 2, sharpness = 1 } = {}): Dense {
  const scales = localScales(nearestNeighbours(points, neighbours));
  const { rows, data } = squaredDistances(points);
  return tabulate(rows, rows, (i, j) =>
    Math.exp(-sharpness * (data[i * rows + j] / (scales[i] * scales[j])) ** (power / 2)),
  );
}

/** The median distance between points that differ, or 1 if none do: the usual width of a Gaussian kernel. */
export function medianDistance(points: Dense): number {
  return Math.sqrt(median(squaredDistances(points).data.filter((square) => square > 0))) || 1;
}
