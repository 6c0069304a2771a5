const nines = (count: number) => '9'.repeat(count);
const ALL_NINES = [2, 3, 4, 5, 6, 7].flatMap((whole) =>
  [0, 1, 2, 3, 4].map((part) => Number(`${nines(whole)}.${nines(part)}`)),
);
/** All nines, the over-range marks of data loggers, and the ends of 16-bit registers. */
const CODES = new Set([
  ...[...ALL_NINES, 6999, 7999, 32_767, 32_768, 3276.7, 3276.8].flatMap((code) => [code, -code]),
  ...[-200, -127, 65_535, 6553.5],
]);

/** Whether some networks write this number for no reading. Others could measure it. */
export const mayBeCode = (value: number) => Math.abs(value) >= 99 && CODES.has(value);

/** Fewer ordinary readings than this do not show a variable's range. */
const FEWEST_READINGS = 6;

export interface Range {
  lowest: number;
  highest: number;
  readings: number;
}

/**
 * Whether a number that may be a code, and came `count` times, lies too far beyond a variable's other readings to be
 * one of them. So 99 is a code in a wind speed, and 999 but not 99 in a direction.
 */
export function standsApart(code: number, count: number, range: Range, areCodesExpected: boolean): boolean {
  const nearest = code > 0 ? range.highest : -range.lowest;
  const size = Math.abs(code);
  if (range.readings < FEWEST_READINGS) {
    return (areCodesExpected || size >= 999) && count >= FEWEST_READINGS && size >= 3 * nearest;
  }
  // A share or a charge may well jump to 99.
  if (size < 500)
    return (
      (count > 1 || areCodesExpected) && size >= 2 * nearest && (areCodesExpected || code < 0 || size >= 5 * nearest)
    );
  return size >= (count > 1 || areCodesExpected ? 2 : 2.5) * nearest;
}
