import * as tf from '@tensorflow/tfjs-core';
import { type Dense, tabulate } from './dense.js';
import { batchedProduct } from './products.js';
import { ORDER } from './splines.js';

/*
 * The masked loss ||O * (Y - Phi U V^T)||^2 depends on station j only through b_j = Phi^T (o_j * y_j), the banded
 * G_j = Phi^T diag(o_j) Phi, and ||o_j * y_j||^2. The kernels here work on those, so their cost does not grow with the
 * number of bins.
 *
 * Every tensor has a leading axis of views; below, p counts splines, n stations and r factors. Loadings are held as
 * Vt (r x n), so that elementwise work runs along the long axis.
 */

/** A type rather than an interface, so that `tf.tidy` and `tf.dispose` accept it. */
export type SplineStatistics = {
  /** views x p x n */
  readonly b: tf.Tensor3D;
  /** views x 4p x n. Row `4i + d` is entry (i, i + d) of each G_j, or zero past the last spline. */
  readonly G: tf.Tensor3D;
  /** views x n */
  readonly yy: tf.Tensor2D;
};

/** One view's, in row-major order. */
export type ViewStatistics = Record<keyof SplineStatistics, Float32Array>;

/** The views must agree in p and n; their grids may differ. */
export function splineStatistics(views: readonly ViewStatistics[]): SplineStatistics {
  const n = views[0].yy.length;
  const stacked = (key: keyof ViewStatistics) => {
    const { length } = views[0][key];
    const all = new Float32Array(views.length * length);
    for (const [v, view] of views.entries()) all.set(view[key], v * length);
    return tf.tensor3d(all, [views.length, length / n, n]);
  };
  return { b: stacked('b'), G: stacked('G'), yy: tf.tidy(() => tf.reshape<tf.Rank.R2>(stacked('yy'), [-1, n])) };
}

export function toTensor({ rows, columns, data }: Dense): tf.Tensor2D {
  return tf.tensor2d(Float32Array.from(data), [rows, columns]);
}

/** The constant tensors that move between a band's rows and the splines they couple. */
export type BandLayout = {
  /** 4p each: the two splines of each row of G. */
  readonly left: tf.Tensor1D;
  readonly right: tf.Tensor1D;
  /** 4p: how often each row of G stands in the full matrix, so 1 on the diagonal and 2 off it. */
  readonly multiplicity: tf.Tensor1D;
  /** 7p each: for spline i and each offset from -3 to 3, the spline there and the row of G that couples the two. */
  readonly neighbour: tf.Tensor1D;
  readonly coupling: tf.Tensor1D;
};

const WIDTH = 2 * ORDER - 1;

export function bandLayout(p: number): BandLayout {
  const indices = (width: number, index: (spline: number, step: number) => number) =>
    tf.tensor1d(Int32Array.from(tabulate(p, width, index).data), 'int32');
  const clamp = (spline: number) => Math.max(0, Math.min(p - 1, spline));
  const zeroRow = ORDER * p - 1; // It couples the last spline with one past the end.
  return {
    left: indices(ORDER, (i) => i),
    right: indices(ORDER, (i, step) => clamp(i + step)),
    multiplicity: tf.tensor1d(Float32Array.from({ length: ORDER * p }, (_, row) => (row % ORDER === 0 ? 1 : 2))),
    neighbour: indices(WIDTH, (i, step) => clamp(i + step - (ORDER - 1))),
    coupling: indices(WIDTH, (i, step) => {
      const other = i + step - (ORDER - 1);
      return other === clamp(other) ? ORDER * Math.min(i, other) + Math.abs(i - other) : zeroRow;
    }),
  };
}

/** With `U` fixed, station j's loss is `yy_j - 2 v . target_j + v^T H_j v`. */
export type LoadingTerms = {
  /** views x r x n: U^T b_j, which is ((O * Y)^T Phi U)^T. */
  readonly target: tf.Tensor3D;
  /** views x r x r x n: U^T G_j U. */
  readonly H: tf.Tensor4D;
};

export function loadingTerms({ b, G }: SplineStatistics, band: BandLayout, U: tf.Tensor3D): LoadingTerms {
  const [views, p, r] = U.shape;
  return tf.tidy(() => {
    const Ut = tf.transpose(U, [0, 2, 1]);
    const left = tf.mul(tf.gather(Ut, band.left, 2), tf.mul(band.multiplicity, 0.5));
    const oneWay = tf.mul(tf.expandDims(left, 2), tf.expandDims(tf.gather(Ut, band.right, 2), 1));
    const pairs = tf.reshape<tf.Rank.R3>(tf.add(oneWay, tf.transpose(oneWay, [0, 2, 1, 3])), [views, r * r, ORDER * p]);
    return {
      target: batchedProduct(Ut, b),
      H: tf.reshape<tf.Rank.R4>(batchedProduct(pairs, G), [views, r, r, -1]),
    };
  });
}

/** views x r x n: H_j v_j, which is ((O * (Phi U V^T))^T Phi U)^T. */
export function fittedLoadingTerm({ H }: LoadingTerms, Vt: tf.Tensor3D): tf.Tensor3D {
  return tf.tidy(() => tf.sum(tf.mul(H, tf.expandDims(Vt, 1)), 2));
}

/** views x n: each station's masked squared residual, kept from going negative by rounding. */
export function squaredResiduals({ yy }: SplineStatistics, terms: LoadingTerms, Vt: tf.Tensor3D): tf.Tensor2D {
  return tf.tidy(() => {
    const slope = tf.sub(fittedLoadingTerm(terms, Vt), tf.mul(terms.target, 2));
    return tf.relu(tf.add<tf.Tensor2D>(yy, tf.sum(tf.mul(Vt, slope), 1)));
  });
}

/** With `V` fixed, the loss is quadratic in `U`, with these coefficients. */
export type CurveTerms = {
  /** views x p x r: Phi^T (O * Y) V. */
  readonly target: tf.Tensor3D;
  /** views x p x 7 x r x r: the sum over stations of G_j's entries times v_j v_j^T. */
  readonly M: tf.Tensor5D;
};

export function curveTerms({ b, G }: SplineStatistics, band: BandLayout, Vt: tf.Tensor3D): CurveTerms {
  const [views, r, n] = Vt.shape;
  return tf.tidy(() => {
    // Transposing the small operand first is far cheaper on WASM than matMul's transpose flags.
    const pairs = tf.reshape<tf.Rank.R3>(tf.mul(tf.expandDims(Vt, 2), tf.expandDims(Vt, 1)), [views, r * r, n]);
    const perRow = batchedProduct(G, tf.transpose(pairs, [0, 2, 1]));
    return {
      target: batchedProduct(b, tf.transpose(Vt, [0, 2, 1])),
      M: tf.reshape<tf.Rank.R5>(tf.gather(perRow, band.coupling, 1), [views, -1, WIDTH, r, r]),
    };
  });
}

/** views x p x r: Phi^T (O * (Phi U V^T)) V. */
export function fittedCurveTerm({ M }: CurveTerms, band: BandLayout, U: tf.Tensor3D): tf.Tensor3D {
  const [views, p, r] = U.shape;
  return tf.tidy(() => {
    const around = tf.reshape(tf.gather(U, band.neighbour, 1), [views * p, WIDTH * r, 1]);
    const terms = tf.mul(tf.reshape(M, [views * p, WIDTH * r, r]), around);
    return tf.reshape<tf.Rank.R3>(tf.sum(terms, 1), [views, p, r]);
  });
}
