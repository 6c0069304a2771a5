import * as tf from '@tensorflow/tfjs-core';
import { type Dense, dense } from '../../math/dense.js';
import { toTensor } from '../../math/spline-statistics.js';
import { times } from '../shared/factor-algebra.js';
import { truncatedSvd } from '../shared/truncated-svd.js';
import type { ItqParams } from './params.js';
import type { Hash } from './retrieval.js';
import { randomRotation, rotationOnto, signsOf } from './rotation.js';

/*
 * Iterative quantization (Gong et al. 2013). With V the items on their leading principal axes,
 *
 *     minimize |B - V R|^2   over codes B of -1 and 1, and a rotation R
 *
 * Where there are fewer axes than bits, R is wide and has orthonormal rows. The same two steps solve that.
 */

const mapped = (items: Dense, map: Dense) =>
  dense(
    items.rows,
    map.columns,
    tf.tidy(() => times(toTensor(items), toTensor(map)).dataSync()),
  );

/** The best codes for `R`, then the best rotation for those codes. */
export function turn(V: Dense, R: Dense): Dense {
  const turned = tf.tidy(() => {
    const points = toTensor(V);
    return rotationOnto(points, signsOf(times(points, toTensor(R)))).dataSync();
  });
  return dense(R.rows, R.columns, turned);
}

export const itq: Hash<ItqParams, { readonly W: Dense }> = {
  async train({ items }, { params, random, pause }) {
    const axes = truncatedSvd(items, params.bits).right;
    const V = mapped(items, axes);
    let R = randomRotation(axes.columns, params.bits, random);
    for (let iteration = 0; iteration < params.iterations; iteration++) {
      const before = R;
      R = turn(V, R);
      if (R.data.every((value, at) => value === before.data[at])) break;
      await pause();
    }
    return { W: mapped(axes, R) };
  },
  project: ({ W }, items) => mapped(items, W),
};
