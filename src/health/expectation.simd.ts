// AssemblyScript, run by residuals.ts and profile.ts. expectation.ts has the same for one column, and says why.
import {
  either,
  gather,
  isLess,
  isNumber,
  LANES,
  Lanes,
  minus,
  most,
  only,
  over,
  plus,
  read,
  readOne,
  root,
  size,
  splat,
  times,
  unless,
  where,
  write,
} from '../math/lanes.simd';

function evened(value: Lanes, shift: Lanes): Lanes {
  const isBelow = isLess(value, splat(0));
  const rooted = root(plus(unlessSo(isBelow, value), shift));
  const onTangent = over(plus(shift, times(value, splat(0.5))), rooted);
  return where(isNumber(shift), where(isBelow, onTangent, rooted), value);
}

/** `value`, or 0 where the condition holds. */
function unlessSo(condition: Lanes, value: Lanes): Lanes {
  return where(condition, splat(0), value);
}

/** The rows of `columns` are the readings, the shifts, the profile and the spreads. */
export function deviate(width: usize, columns: usize, deviations: usize): void {
  for (let j: usize = 0; j < width; j += LANES) {
    const even = evened(read(columns, j), read(columns, width + j));
    write(deviations, j, over(minus(even, read(columns, 2 * width + j)), read(columns, 3 * width + j)));
  }
}

/**
 * The rows of `columns` are the deviations, the profile, the spreads, biases, gains and errors. Those of `result` are
 * the residuals, the expected values, and 1 where a residual is doubtful, which leaves both to be worked out again.
 */
export function predictAll(
  width: usize,
  count: usize,
  fewest: f32,
  farOut: f32,
  doubtful: f32,
  voices: usize,
  peers: usize,
  weights: usize,
  columns: usize,
  result: usize,
): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let sum = splat(0);
    let present = splat(0);
    for (let at = j; at < count * width; at += width) {
      const voice = gather(voices, peers, at);
      const isHeard = isNumber(voice);
      sum = plus(sum, only(isHeard, times(read(weights, at), voice)));
      present = plus(present, only(isHeard, read(weights, at)));
    }
    const isAlone = isLess(present, splat(fewest));
    const ofPeers = over(times(read(columns, 4 * width + j), sum), present);
    const deviation = unlessSo(isAlone, plus(read(columns, 3 * width + j), ofPeers));
    const usual = read(columns, 5 * width + j);
    const forAbsent = minus(splat(1.5), times(present, splat(0.5)));
    const forFar = plus(splat(1), times(splat(farOut), most(minus(size(deviation), splat(1)), splat(0))));
    const error = where(isAlone, most(usual, splat(1)), times(times(usual, forAbsent), forFar));
    const residual = over(minus(read(columns, j), deviation), error);
    write(result, j, residual);
    write(result, width + j, plus(read(columns, width + j), times(read(columns, 2 * width + j), deviation)));
    write(result, 2 * width + j, only(isLess(splat(doubtful), size(residual)), splat(1)));
  }
}

/**
 * Sums the steps of one slot. The rows of `columns` are the lowest and highest readings that count, the shifts and the
 * levels. `totals` gets sums of the readings, of the weather and of ones. `after` is `before` plus the slot's products
 * of readings and weather, and its squares of the weather, both about their means.
 */
export function tallySlot(
  width: usize,
  steps: usize,
  weather: usize,
  readings: usize,
  columns: usize,
  before: usize,
  totals: usize,
  after: usize,
): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let sum = splat(0);
    let weathers = splat(0);
    let count = splat(0);
    let products = splat(0);
    let squares = splat(0);
    for (let t: usize = 0; t < steps; t++) {
      const reading = read(readings, t * width + j);
      const value = minus(evened(reading, read(columns, 2 * width + j)), read(columns, 3 * width + j));
      const isWild = either(isLess(reading, read(columns, j)), isLess(read(columns, width + j), reading));
      const counts = unless(isNumber(value), isWild);
      const seen = only(counts, readOne(weather, t));
      sum = plus(sum, only(counts, value));
      weathers = plus(weathers, seen);
      count = plus(count, only(counts, splat(1)));
      products = plus(products, only(counts, times(value, seen)));
      squares = plus(squares, times(seen, seen));
    }
    write(totals, j, sum);
    write(totals, width + j, weathers);
    write(totals, 2 * width + j, count);
    const meanWeather = over(weathers, most(count, splat(1)));
    write(after, j, plus(read(before, j), minus(products, times(sum, meanWeather))));
    write(after, width + j, plus(read(before, width + j), minus(squares, times(weathers, meanWeather))));
  }
}
