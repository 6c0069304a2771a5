// AssemblyScript. Stands in for lanes.simd.ts on a processor without SIMD, and gives the same bits.

export type Lanes = f32;
export const LANES: usize = 1;

export function splat(value: f32): Lanes {
  return value;
}
export function read(array: usize, at: usize): Lanes {
  return load<f32>(array + (at << 2));
}
export function readOne(array: usize, at: usize): Lanes {
  return read(array, at);
}
export function gather(array: usize, places: usize, at: usize): Lanes {
  return read(array, load<u32>(places + (at << 2)));
}
export function write(array: usize, at: usize, value: Lanes): void {
  store<f32>(array + (at << 2), value);
}

export function plus(a: Lanes, b: Lanes): Lanes {
  return a + b;
}
export function minus(a: Lanes, b: Lanes): Lanes {
  return a - b;
}
export function times(a: Lanes, b: Lanes): Lanes {
  return a * b;
}
export function over(a: Lanes, b: Lanes): Lanes {
  return a / b;
}
export function root(a: Lanes): Lanes {
  return sqrt<f32>(a);
}
export function size(a: Lanes): Lanes {
  return abs<f32>(a);
}
export function least(a: Lanes, b: Lanes): Lanes {
  return b < a ? b : a;
}
export function most(a: Lanes, b: Lanes): Lanes {
  return a < b ? b : a;
}

export function readMask(bytes: usize, at: usize): Lanes {
  return f32(load<u8>(bytes + at));
}
export function isLess(a: Lanes, b: Lanes): Lanes {
  return f32(a < b);
}
export function isNumber(a: Lanes): Lanes {
  return f32(a >= f32.NEGATIVE_INFINITY);
}
export function either(a: Lanes, b: Lanes): Lanes {
  return most(a, b);
}
export function unless(a: Lanes, b: Lanes): Lanes {
  return f32(a > b);
}
export function isAny(condition: Lanes): bool {
  return condition > 0;
}
export function where(condition: Lanes, a: Lanes, b: Lanes): Lanes {
  return condition > 0 ? a : b;
}
export function only(condition: Lanes, a: Lanes): Lanes {
  return where(condition, a, 0);
}
