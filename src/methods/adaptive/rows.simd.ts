// AssemblyScript, run by rows.ts.
import { isNumber, LANES, least, minus, most, only, over, plus, read, splat, write } from '../../math/lanes.simd';

/** `sums` and `masses`: parts x width. The rows of `result` are `known` and `unknown`. */
export function weigh(
  width: usize,
  parts: usize,
  usualMass: f32,
  limit: f32,
  sums: usize,
  masses: usize,
  result: usize,
): void {
  for (let j: usize = 0; j < width; j += LANES) {
    let sum = splat(0);
    let mass = splat(0);
    for (let at = j; at < parts * width; at += width) {
      sum = plus(sum, read(sums, at));
      mass = plus(mass, read(masses, at));
    }
    const larger = most(mass, splat(usualMass));
    write(result, j, only(isNumber(sum), least(most(over(sum, larger), splat(-limit)), splat(limit))));
    write(result, width + j, over(minus(larger, mass), splat(usualMass)));
  }
}
