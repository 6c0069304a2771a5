import * as tf from '@tensorflow/tfjs-core';
import { type Dense, tabulate } from '../../math/dense.js';
import { toTensor } from '../../math/spline-statistics.js';
import { ORDER } from '../../math/splines.js';
import { type Run, runCache } from '../../windows/runs.js';

/**
 * The spline statistics of a run of bins, in `z = (y - least) / range`. They hold nothing of the window around them, so
 * they serve every window that the run lies in. Each matrix is row-major, with a column per station.
 */
export interface Block {
  /** Infinite, and 0, without readings. */
  readonly least: number;
  readonly range: number;
  /** Splines x stations: `Phi^T (o * z)` and `Phi^T o`. */
  readonly b: Float32Array;
  readonly mass: Float32Array;
  /** 4 splines x stations: the band of `Phi^T diag(o) Phi`. */
  readonly G: Float32Array;
  /** Per station: the sums of `o`, `o * z` and `o * z^2`. */
  readonly counts: Float32Array;
  readonly sums: Float64Array;
  readonly squares: Float64Array;
}

const cached = runCache<Block>();

/** Summarizes the rows on the splines that touch them, or recalls that from an earlier frame. */
export const blockOf = (rows: Run, Phi: Dense) => cached(rows, Phi.data, () => summarize(rows, Phi));

function summarize(rows: Run, { rows: m, columns: p, data }: Dense): Block {
  const { Z, O, ...moments } = unitless(rows);
  const phi = (bin: number, spline: number) => (spline < p ? data[bin * p + spline] : 0);
  const PhiT = tabulate(p, m, (spline, bin) => phi(bin, spline));
  const products = tabulate(ORDER * p, m, (row, bin) => {
    const spline = Math.floor(row / ORDER);
    return phi(bin, spline) * phi(bin, spline + (row % ORDER));
  });
  const { b, mass, G } = tf.tidy(() => {
    const [values, mask] = [Z, O].map((cells) => tf.tensor2d(cells, [m, cells.length / m]));
    const times = (left: Dense, right: tf.Tensor2D) => tf.matMul(toTensor(left), right).dataSync<'float32'>();
    return { b: times(PhiT, values), mass: times(PhiT, mask), G: times(products, mask) };
  });
  return { ...moments, b, mass, G };
}

function unitless(rows: Run) {
  const { least, range } = extentOf(rows);
  const n = rows.Y[0].length;
  const [Z, O] = [new Float32Array(rows.Y.length * n), new Float32Array(rows.Y.length * n)];
  const [counts, sums, squares] = [new Float32Array(n), new Float64Array(n), new Float64Array(n)];
  const [origin, factor] = range > 0 ? [least, 1 / range] : [0, 0];
  rows.Y.forEach((values, bin) => {
    const mask = rows.O[bin];
    O.set(mask, bin * n);
    for (let j = 0; j < n; j++) {
      const z = (values[j] - origin) * factor * mask[j];
      Z[bin * n + j] = z;
      counts[j] += mask[j];
      sums[j] += z;
      squares[j] += z * z;
    }
  });
  return { Z, O, least, range, counts, sums, squares };
}

function extentOf({ Y, O }: Run) {
  let [least, most] = [Infinity, -Infinity];
  Y.forEach((values, bin) => {
    const mask = O[bin];
    for (let j = 0; j < values.length; j++) {
      if (values[j] < least && mask[j]) least = values[j];
      if (values[j] > most && mask[j]) most = values[j];
    }
  });
  return { least, range: Math.max(0, most - least) };
}
