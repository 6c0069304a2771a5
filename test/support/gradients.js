import { expect } from 'vitest';

/** Expects `gradient` to be the slope of `loss()` in each entry of `values`, by central differences. */
export function expectGradient(loss, values, gradient, { step = 1e-6, tolerance = 1e-5 } = {}) {
  const slopes = Array.from(values, (value, at) => {
    const [above, below] = [step, -step].map((shift) => {
      values[at] = value + shift;
      return loss();
    });
    values[at] = value;
    return (above - below) / (2 * step);
  });
  const steepest = Math.max(...slopes.map(Math.abs));
  expect(gradient).toHaveLength(values.length);
  expect(steepest).toBeGreaterThan(0);
  expect(Math.max(...slopes.map((slope, at) => Math.abs(slope - gradient[at]))) / steepest).toBeLessThan(tolerance);
}
