import type * as tf from '@tensorflow/tfjs-core';
import { Matrix } from 'ml-matrix';
import { dense } from '../../math/dense.js';
import { toTensor } from '../../math/spline-statistics.js';
import type { Frame } from '../../windows/frame.js';
import { basisFor } from '../shared/basis.js';

/** Per view, `Phi`: bins x splines. A table of features is no curve, so each feature is a basis function of its own. */
export function basesOf({ views, window }: Frame, size: number): Matrix[] {
  return views.map((view) => {
    if (view.unordered) return Matrix.eye(view.grid.length);
    const { rows, columns, data } = basisFor(view, window, size).Phi;
    return Matrix.from1DArray(rows, columns, data);
  });
}

/** One operator per view, as one operator on the stacked views. */
export function blockDiagonal(blocks: readonly Matrix[]): tf.Tensor2D {
  const total = (size: 'rows' | 'columns') => blocks.reduce((sum, block) => sum + block[size], 0);
  const whole = dense(total('rows'), total('columns'));
  let corner = 0;
  for (const block of blocks) {
    for (let i = 0; i < block.rows; i++) whole.data.set(block.getRow(i), corner + i * whole.columns);
    corner += block.rows * whole.columns + block.columns;
  }
  return toTensor(whole);
}
