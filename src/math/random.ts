/** Uniform numbers in [0, 1). */
export type Random = () => number;

/** A repeatable generator (mulberry32) whose sequence depends on every one of `keys`. */
export function seededRandom(...keys: readonly (number | string)[]): Random {
  let state = 0x811c9dc5;
  for (const character of keys.join('\n')) state = Math.imul(state ^ character.charCodeAt(0), 0x01000193);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** A standard normal draw (Box and Muller). */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** `count` different indices below `size`, in random order. */
export function sampleIndices(size: number, count: number, random: Random): Int32Array {
  const indices = Int32Array.from({ length: size }, (_, index) => index);
  const taken = Math.min(count, size);
  for (let i = 0; i < taken; i++) {
    const other = i + Math.floor(random() * (size - i));
    [indices[i], indices[other]] = [indices[other], indices[i]];
  }
  return indices.slice(0, taken);
}
