import { type Dense, dense } from '../../math/dense.js';
import { runKernel, zeroRows } from '../../math/simd.js';
import { BATCH_SIZE, LARGEST_VALUE } from './kernels.js';
import type { Row } from './rows.js';

/** How the gaps of the table are completed: from `curves` and the `start`'s scores, then from each round's own. */
export interface Completion {
  readonly curves: Dense;
  /** Stations x factors; zeros if absent. */
  readonly start?: Dense;
  readonly rounds: number;
}

/** Every station's scores on an orthonormal `U`, and the squared distance of its completed column from the model. */
export async function scoreAll(
  { rows, scales }: { rows: readonly Pick<Row, 'known' | 'unknown'>[]; scales: Float32Array },
  U: Dense,
  { curves, start, rounds }: Completion,
  pause: () => Promise<void>,
): Promise<{ V: Dense; misfit: Float64Array }> {
  const [n, r] = [rows[0].known.length, U.columns];
  const [V, misfit] = [dense(n, r), new Float64Array(n)];
  for (let first = 0; first < n; first += BATCH_SIZE) {
    const count = Math.min(BATCH_SIZE, n - first);
    const part = (row: Float32Array) => row.subarray(first, first + count);
    const [Vt, [energy]] = [zeroRows(r, count), zeroRows(1, count)];
    for (let f = 0; start && f < r; f++) for (let j = 0; j < count; j++) Vt[f][j] = start.data[(first + j) * r + f];
    runKernel('score', {
      counts: [rows.length, r, rounds, LARGEST_VALUE],
      constants: [scales, curves.data, U.data, new Float32Array(16 * rows.length)],
      inputs: [rows.map(({ known }) => part(known)), rows.map(({ unknown }) => part(unknown)), Vt],
      outputs: [Vt, [energy]],
    });
    for (let j = 0; j < count; j++) {
      let rest = energy[j];
      for (let f = 0; f < r; f++) {
        V.data[(first + j) * r + f] = Vt[f][j];
        rest -= Vt[f][j] ** 2;
      }
      misfit[first + j] = Math.max(0, rest);
    }
    await pause();
  }
  return { V, misfit };
}
