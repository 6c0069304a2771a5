/** Up to here, a power of ten is exact. */
export const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** So many digits make an exact number. Its quotient by an exact power is correctly rounded. */
export const EXACT_DIGITS = 15;
const ZERO = 0x30;
/** Parts a number into halves whose products are exact (Veltkamp). */
const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `product`, which is `a * b` (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/**
 * Reads more than 15 digits, of which the last `decimals` follow a mark, as `Number` would but without a string.
 * Programs write 17. Gives NaN for the few numbers that are too long, or too near a tie to be sure of.
 */
export function longDecimalAt(bytes: Uint8Array, start: number, end: number, decimals: number): number {
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0) continue;
    if (head < POWERS[EXACT_DIGITS - 1]) head = head * 10 + digit;
    else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  if (tailDigits > 6 || decimals >= POWERS.length) return Number.NaN;
  // The digits are exactly `high + low`.
  const high = head * POWERS[tailDigits];
  const low = productError(head, POWERS[tailDigits], high) + tail;
  const power = POWERS[decimals];
  const quotient = high / power;
  const back = quotient * power;
  const rest = (high - back - productError(quotient, power, back) + low) / power;
  const value = quotient + rest * (1 + 2 ** -30);
  return value === quotient + rest * (1 - 2 ** -30) ? value : Number.NaN;
}
