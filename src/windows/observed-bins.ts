type Masks = readonly Uint8Array[];

/** Keyed by a view's last mask, which the next frame still holds if the two overlap. */
const counted = new WeakMap<Uint8Array, { masks: Masks; counts: Uint32Array }>();

/** Per station, the bins with a reading. After an overlapping frame, only the bins that left and came are counted. */
export function observedBins(O: Masks, n: number): Uint32Array {
  const shared = O.findLastIndex((mask) => counted.has(mask)) + 1;
  const earlier = counted.get(O[shared - 1]);
  const left = (earlier?.masks.length ?? 0) - shared;
  const slides =
    earlier &&
    left >= 0 &&
    left < shared &&
    O.slice(0, shared).every((mask, bin) => mask === earlier.masks[left + bin]);
  const counts = sumOf(slides ? O.slice(shared) : O, n);
  if (slides) {
    const gone = sumOf(earlier.masks.slice(0, left), n);
    for (let j = 0; j < n; j++) counts[j] += earlier.counts[j] - gone[j];
  }
  // An entry holds its frame's masks, so earlier entries would keep each other alive for ever.
  for (const mask of O) counted.delete(mask);
  counted.set(O[O.length - 1], { masks: O, counts });
  return counts;
}

/** Adds the masks four stations at a time, as bytes of one word, and empties the bytes before they can overflow. */
function sumOf(O: Masks, n: number): Uint32Array {
  const counts = new Uint32Array(n);
  const [words, sums] = [new Int32Array(Math.ceil(n / 4)), new Int32Array(Math.ceil(n / 4))];
  const [bytes, byteSums] = [new Uint8Array(words.buffer), new Uint8Array(sums.buffer)];
  for (let first = 0; first < O.length; first += 255) {
    sums.fill(0);
    for (const mask of O.slice(first, first + 255)) {
      bytes.set(mask);
      for (let at = 0; at < words.length; at++) sums[at] += words[at];
    }
    for (let j = 0; j < n; j++) counts[j] += byteSums[j];
  }
  return counts;
}
