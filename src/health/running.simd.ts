// AssemblyScript, run by running.ts, whose `advance` is the same for one column.
import {
  either,
  isLess,
  isNumber,
  LANES,
  Lanes,
  least,
  minus,
  most,
  only,
  over,
  plus,
  read,
  readOne,
  size,
  splat,
  times,
  where,
  write,
} from '../math/lanes.simd';

// The rows of the running values, and the places of the rates.
const BURST: usize = 0;
const DAY_MEAN: usize = 1;
const WEEK_MEAN: usize = 2;
const LAG: usize = 3;
const ROUGHNESS: usize = 4;
const LAST_RESIDUAL: usize = 5;
const LAST_EXPECTED: usize = 6;
const EARLIER_EXPECTED: usize = 7;
const SLOPE: usize = 8;
const JUMP: usize = 9;
const USUAL_JUMP: usize = 10;
const JUMPS: usize = 11;
const REACH: usize = 12;

function clip(value: Lanes, reach: Lanes): Lanes {
  return least(most(value, minus(splat(0), reach)), reach);
}

function towards(mean: Lanes, value: Lanes, rate: Lanes): Lanes {
  return plus(mean, times(rate, minus(value, mean)));
}

/** `step`: a row of residuals and one of expected values. `after` gets the rows of `before` that precede REACH. */
export function advanceAll(
  width: usize,
  rates: usize,
  step: usize,
  before: usize,
  limits: usize,
  after: usize,
  overLimit: usize,
): void {
  for (let j: usize = 0; j < width; j += LANES) {
    const residual = read(step, j);
    const expected = read(step, width + j);
    const last = read(before, LAST_RESIDUAL * width + j);
    const slope = minus(expected, read(before, EARLIER_EXPECTED * width + j));
    const reach = read(before, REACH * width + j);
    write(after, EARLIER_EXPECTED * width + j, read(before, LAST_EXPECTED * width + j));
    write(after, LAST_EXPECTED * width + j, expected);
    write(after, LAST_RESIDUAL * width + j, residual);

    const isRead = isNumber(residual);
    for (let row = DAY_MEAN; row <= WEEK_MEAN; row++) {
      const mean = read(before, row * width + j);
      write(after, row * width + j, where(isRead, towards(mean, clip(residual, reach), readOne(rates, row)), mean));
    }

    const isPair = only(isRead, isNumber(last));
    const jump = size(minus(residual, last));
    const excess = most(minus(size(plus(residual, last)), jump), splat(0));
    write(after, BURST * width + j, only(isPair, times(excess, splat(0.5))));
    const jumps = plus(read(before, JUMPS * width + j), only(isPair, splat(1)));
    write(after, JUMPS * width + j, jumps);
    const young = over(splat(1), jumps);
    const kept = least(jump, plus(reach, reach));
    for (let row = JUMP; row <= USUAL_JUMP; row++) {
      const mean = read(before, row * width + j);
      write(after, row * width + j, where(isPair, towards(mean, kept, most(young, readOne(rates, row))), mean));
    }
    const ratio = over(read(after, JUMP * width + j), plus(read(after, USUAL_JUMP * width + j), splat(0.05)));
    write(after, ROUGHNESS * width + j, where(isPair, minus(ratio, splat(1)), read(before, ROUGHNESS * width + j)));

    const isSloped = only(isPair, isLess(splat(0), size(slope)));
    const lastSlope = read(before, SLOPE * width + j);
    const usualSlope = towards(lastSlope, size(slope), most(young, readOne(rates, SLOPE)));
    write(after, SLOPE * width + j, where(isSloped, usualSlope, lastSlope));
    const departure = clip(minus(last, read(after, DAY_MEAN * width + j)), reach);
    const following = times(departure, clip(over(slope, usualSlope), splat(2.5)));
    const lag = read(before, LAG * width + j);
    write(after, LAG * width + j, where(isSloped, towards(lag, following, readOne(rates, LAG)), lag));

    let isOver = splat(0);
    for (let at = j; at <= ROUGHNESS * width + j; at += width) {
      isOver = either(isOver, isLess(read(limits, at), size(read(after, at))));
    }
    write(overLimit, j, only(only(isRead, isOver), splat(1)));
  }
}
