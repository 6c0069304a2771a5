/** All nines, the over-range marks of data loggers, and the ends of 16-bit registers. */
const CODE = /^(?:-?9{2,7}(?:\.9+)?|-?[67]999|-200|-127|-?3276\.?[78]|6553\.?5)$/;

/** Whether some networks write this number for no reading. Others could measure it. */
export const mayBeCode = (value: number) => Math.abs(value) >= 99 && CODE.test(String(value));

/** Fewer ordinary readings than this do not show a variable's range. */
const FEWEST_READINGS = 6;

export interface Range {
  readonly lowest: number;
  readonly highest: number;
  readonly readings: number;
}

/**
 * Whether a number that may be a code, and came `count` times, lies too far beyond a variable's other readings to be
 * one of them. So 99 is a code in a wind speed, and 999 but not 99 in a direction.
 */
export function standsApart(code: number, count: number, { lowest, highest, readings }: Range): boolean {
  const nearest = code > 0 ? highest : -lowest;
  const size = Math.abs(code);
  if (readings < FEWEST_READINGS) return false;
  // A share or a charge may well jump to 99.
  if (size < 500) return count > 1 && size >= (code > 0 ? 3 : 2) * nearest;
  return size >= (count > 1 ? 2 : 2.5) * nearest;
}
