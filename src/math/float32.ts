/** The nearest finite float32, and 0 for NaN. */
export const withinFloat32 = (value: number) => (Math.abs(value) <= 3e38 ? value : Math.sign(value) * 3e38 || 0);
