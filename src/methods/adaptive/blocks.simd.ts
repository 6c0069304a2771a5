// AssemblyScript, run by blocks.ts.
import {
  either,
  isAny,
  isLess,
  isNumber,
  LANES,
  Lanes,
  least,
  minus,
  most,
  only,
  plus,
  read,
  readMask,
  readOne,
  size,
  splat,
  times,
  unless,
  where,
  write,
} from '../../math/lanes.simd';

/**
 * Per bin: the network's `centres`, the `fences` beyond which a reading may be a spike, the `knots` at or before it and
 * the `shares` that go to the next. Y and O are bins x width, and the results are those of a Block.
 */
export function addBins(
  width: usize,
  bins: usize,
  centres: usize,
  fences: usize,
  knots: usize,
  shares: usize,
  Y: usize,
  O: usize,
  sums: usize,
  masses: usize,
  motion: usize,
): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let steps = splat(0);
    let travel = splat(0);
    let lastValue = splat(f32.NaN);
    let lastDeviation = splat(f32.NaN);
    for (let bin: usize = 0; bin < bins; bin++) {
      const isRead = readMask(O, bin * width + j);
      const value = read(Y, bin * width + j);
      const isStep = only(isRead, isNumber(lastValue));
      steps = plus(steps, only(isStep, splat(1)));
      travel = plus(travel, only(isStep, size(minus(value, lastValue))));
      lastValue = where(isRead, value, lastValue);

      const deviation = least(most(minus(value, readOne(centres, bin)), splat(-f32.MAX_VALUE)), splat(f32.MAX_VALUE));
      const fence = readOne(fences, bin);
      const isFar = only(isRead, isLess(fence, size(deviation)));
      let isKept = isRead;
      if (isAny(isFar)) {
        let next = splat(f32.NaN);
        for (let later = bin + 1; later < bins && isAny(unless(isFar, isNumber(next))); later++) {
          const isFirst = unless(readMask(O, later * width + j), isNumber(next));
          next = where(isFirst, minus(read(Y, later * width + j), readOne(centres, later)), next);
        }
        isKept = unless(isRead, only(isFar, standsOut(deviation, lastDeviation, next, fence)));
      }
      lastDeviation = where(isRead, deviation, lastDeviation);

      const left = usize(load<f32>(knots + 4 * bin)) * width + j;
      const share = readOne(shares, bin);
      const rest = minus(splat(1), share);
      addTo(sums, left, only(isKept, times(rest, deviation)));
      addTo(masses, left, only(isKept, rest));
      addTo(sums, left + width, only(isKept, times(share, deviation)));
      addTo(masses, left + width, only(isKept, share));
    }
    write(motion, j, steps);
    write(motion, width + j, travel);
  }
}

/** Whether a deviation from the network lies a fence beyond those of the station's nearest readings, if it has any. */
function standsOut(deviation: Lanes, before: Lanes, after: Lanes, fence: Lanes): Lanes {
  const sign = where(isLess(deviation, splat(0)), splat(-1), splat(1));
  const isNearBefore = isLess(times(sign, minus(deviation, before)), fence);
  const isNearAfter = isLess(times(sign, minus(deviation, after)), fence);
  return unless(either(isNumber(before), isNumber(after)), either(isNearBefore, isNearAfter));
}

function addTo(array: usize, at: usize, value: Lanes): void {
  write(array, at, plus(read(array, at), value));
}
