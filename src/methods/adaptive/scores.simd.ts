// AssemblyScript, run by scores.ts. It works on four sets of lanes at once, so that their sums do not wait for each other.
import { LANES, Lanes, least, most, plus, read, readOne, splat, times, write } from '../../math/lanes.simd';

/**
 * Completes the table from `curves V^T` and projects it on `U`, `rounds` times over. `curves` and `U` are rows x rank,
 * `known` and `unknown` rows x width, and `start` and `Vt` rank x width. `energy` gets each completed column's squared norm.
 * `Z` is room for 16 completed columns, which stay in the first cache.
 */
export function score(
  width: usize,
  rows: usize,
  rank: usize,
  rounds: usize,
  limit: f32,
  scales: usize,
  curves: usize,
  U: usize,
  Z: usize,
  known: usize,
  unknown: usize,
  start: usize,
  Vt: usize,
  energy: usize,
): void {
  for (let j: usize = 0; j < width; j += 4 * LANES) {
    for (let round: usize = 0; round < rounds; round++) {
      const from = round === 0 ? start : Vt;
      for (let i: usize = 0; i < rows; i++) {
        let a = splat(0);
        let b = splat(0);
        let c = splat(0);
        let d = splat(0);
        for (let f: usize = 0; f < rank; f++) {
          const curve = readOne(curves, i * rank + f);
          const scores = from + 4 * (f * width + j);
          a = plus(a, times(curve, read(scores, 0)));
          b = plus(b, times(curve, read(scores, LANES)));
          c = plus(c, times(curve, read(scores, 2 * LANES)));
          d = plus(d, times(curve, read(scores, 3 * LANES)));
        }
        const at = i * width + j;
        const scale = readOne(scales, i);
        write(Z, 4 * i * LANES, completed(known, unknown, at, scale, limit, a));
        write(Z, (4 * i + 1) * LANES, completed(known, unknown, at + LANES, scale, limit, b));
        write(Z, (4 * i + 2) * LANES, completed(known, unknown, at + 2 * LANES, scale, limit, c));
        write(Z, (4 * i + 3) * LANES, completed(known, unknown, at + 3 * LANES, scale, limit, d));
      }
      for (let f: usize = 0; f < rank; f++) project(Z, rows, U + 4 * f, rank, Vt + 4 * (f * width + j));
    }
    for (let set: usize = 0; set < 4; set++) {
      let squares = splat(0);
      for (let at = set * LANES; at < 4 * rows * LANES; at += 4 * LANES) {
        squares = plus(squares, times(read(Z, at), read(Z, at)));
      }
      write(energy, j + set * LANES, squares);
    }
  }
}

function completed(known: usize, unknown: usize, at: usize, scale: Lanes, limit: f32, model: Lanes): Lanes {
  const value = least(most(times(read(known, at), scale), splat(-limit)), splat(limit));
  return plus(value, times(read(unknown, at), model));
}

/** The products of `Z`'s columns with a column whose entries lie `stride` apart. */
function project(Z: usize, rows: usize, column: usize, stride: usize, result: usize): void {
  let a = splat(0);
  let b = splat(0);
  let c = splat(0);
  let d = splat(0);
  for (let i: usize = 0; i < rows; i++) {
    const u = readOne(column, i * stride);
    const z = Z + 16 * LANES * i;
    a = plus(a, times(u, read(z, 0)));
    b = plus(b, times(u, read(z, LANES)));
    c = plus(c, times(u, read(z, 2 * LANES)));
    d = plus(d, times(u, read(z, 3 * LANES)));
  }
  write(result, 0, a);
  write(result, LANES, b);
  write(result, 2 * LANES, c);
  write(result, 3 * LANES, d);
}
