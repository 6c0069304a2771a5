/** A little under the largest float32. */
export const FLOAT32_LIMIT = 3e38;

/** The nearest finite float32, and 0 for NaN. */
export const withinFloat32 = (value: number) =>
  Math.abs(value) <= FLOAT32_LIMIT ? value : Math.sign(value) * FLOAT32_LIMIT || 0;
