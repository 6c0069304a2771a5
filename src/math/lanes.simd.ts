// AssemblyScript. A kernel works on four stations at once through these; one-lane.simd.ts has the same for one.

export type Lanes = v128;
export const LANES: usize = 4;

export function splat(value: f32): Lanes {
  return f32x4.splat(value);
}
/** `at` counts values from `array`. */
export function read(array: usize, at: usize): Lanes {
  return v128.load(array + (at << 2));
}
export function readOne(array: usize, at: usize): Lanes {
  return v128.load32_splat(array + (at << 2));
}
/** The values of `array` at the positions that the integers of `places` hold from `at` on. */
export function gather(array: usize, places: usize, at: usize): Lanes {
  const first = places + (at << 2);
  let values = v128.load32_zero(array + (load<u32>(first) << 2));
  values = v128.load32_lane(array + (load<u32>(first, 4) << 2), values, 1);
  values = v128.load32_lane(array + (load<u32>(first, 8) << 2), values, 2);
  return v128.load32_lane(array + (load<u32>(first, 12) << 2), values, 3);
}
export function write(array: usize, at: usize, value: Lanes): void {
  v128.store(array + (at << 2), value);
}

export function plus(a: Lanes, b: Lanes): Lanes {
  return f32x4.add(a, b);
}
export function minus(a: Lanes, b: Lanes): Lanes {
  return f32x4.sub(a, b);
}
export function times(a: Lanes, b: Lanes): Lanes {
  return f32x4.mul(a, b);
}
export function over(a: Lanes, b: Lanes): Lanes {
  return f32x4.div(a, b);
}
export function root(a: Lanes): Lanes {
  return f32x4.sqrt(a);
}
export function size(a: Lanes): Lanes {
  return f32x4.abs(a);
}
export function least(a: Lanes, b: Lanes): Lanes {
  return f32x4.pmin(a, b);
}
export function most(a: Lanes, b: Lanes): Lanes {
  return f32x4.pmax(a, b);
}

// Conditions hold lane by lane.
export function readMask(bytes: usize, at: usize): Lanes {
  return i32x4.gt_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(bytes + at))), i32x4.splat(0));
}
export function isLess(a: Lanes, b: Lanes): Lanes {
  return f32x4.lt(a, b);
}
export function isNumber(a: Lanes): Lanes {
  return f32x4.eq(a, a);
}
export function either(a: Lanes, b: Lanes): Lanes {
  return v128.or(a, b);
}
export function unless(a: Lanes, b: Lanes): Lanes {
  return v128.andnot(a, b);
}
export function isAny(condition: Lanes): bool {
  return v128.any_true(condition);
}
export function where(condition: Lanes, a: Lanes, b: Lanes): Lanes {
  return v128.bitselect(a, b, condition);
}
/** `a`, or 0 where the condition fails. */
export function only(condition: Lanes, a: Lanes): Lanes {
  return v128.and(a, condition);
}
