// AssemblyScript, run by sizes.ts and shapes.ts.
import {
  isLess,
  LANES,
  least,
  minus,
  most,
  only,
  over,
  plus,
  read,
  readMask,
  splat,
  times,
  where,
  write,
} from '../math/lanes.simd';

// The rows of a summary of some readings. SQUARES are about the MEAN.
const COUNT: usize = 0;
const LOW: usize = 1;
const HIGH: usize = 2;
const MEAN: usize = 3;
const SQUARES: usize = 4;
const ROWS: usize = 5;

/** Y and O: bins x width. */
export function summarize(width: usize, bins: usize, Y: usize, O: usize, summary: usize): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let count = splat(0);
    let low = splat(f32.POSITIVE_INFINITY);
    let high = splat(f32.NEGATIVE_INFINITY);
    for (let at = j; at < bins * width; at += width) {
      const isRead = readMask(O, at);
      count = plus(count, only(isRead, splat(1)));
      low = least(low, where(isRead, read(Y, at), low));
      high = most(high, where(isRead, read(Y, at), high));
    }
    // From the least reading, float32 keeps the variation of a station whose level dwarfs it.
    let sum = splat(0);
    for (let at = j; at < bins * width; at += width) sum = plus(sum, only(readMask(O, at), minus(read(Y, at), low)));
    const excess = over(sum, count);
    let squares = splat(0);
    for (let at = j; at < bins * width; at += width) {
      const deviation = only(readMask(O, at), minus(minus(read(Y, at), low), excess));
      squares = plus(squares, times(deviation, deviation));
    }
    write(summary, COUNT * width + j, count);
    write(summary, LOW * width + j, low);
    write(summary, HIGH * width + j, high);
    write(summary, MEAN * width + j, only(isLess(splat(0), count), plus(low, excess)));
    write(summary, SQUARES * width + j, squares);
  }
}

/** Joins `runs` summaries into one, as Chan, Golub and LeVeque (1979) do. */
export function pool(width: usize, runs: usize, summaries: usize, summary: usize): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let count = splat(0);
    let low = splat(f32.POSITIVE_INFINITY);
    let high = splat(f32.NEGATIVE_INFINITY);
    let mean = splat(0);
    let squares = splat(0);
    for (let at = j; at < runs * ROWS * width; at += ROWS * width) {
      const added = read(summaries, COUNT * width + at);
      const share = over(added, most(plus(count, added), splat(1)));
      const step = minus(read(summaries, MEAN * width + at), mean);
      const between = times(times(times(share, count), step), step);
      squares = plus(squares, plus(between, read(summaries, SQUARES * width + at)));
      mean = plus(mean, times(share, step));
      count = plus(count, added);
      low = least(low, read(summaries, LOW * width + at));
      high = most(high, read(summaries, HIGH * width + at));
    }
    write(summary, COUNT * width + j, count);
    write(summary, LOW * width + j, low);
    write(summary, HIGH * width + j, high);
    write(summary, MEAN * width + j, mean);
    write(summary, SQUARES * width + j, squares);
  }
}

/** Y and `shapes`: bins x width. `sizes`: a row of means and one of deviations. A station without a size stays at 0. */
export function standardize(width: usize, bins: usize, limit: f32, sizes: usize, Y: usize, shapes: usize): void {
  for (let at: usize = 0; at < bins * width; at += width) {
    for (let j: usize = 0; j < width; j += LANES) {
      const deviation = read(sizes, width + j);
      const shape = least(most(over(minus(read(Y, at + j), read(sizes, j)), deviation), splat(-limit)), splat(limit));
      write(shapes, at + j, only(isLess(splat(0), deviation), shape));
    }
  }
}
