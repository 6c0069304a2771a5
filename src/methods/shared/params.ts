import { integer, real } from '../../setting.js';

// Parameters that many methods share. Catalogs import this file, so it must not load TensorFlow.

/** When an iteration stops, with a method's own defaults. */
export const stoppingParams = (iterations: number, tolerance: number) => ({
  iterations: integer(0, 100_000).default(iterations).describe('most iterations in one fit; 0 gives the start alone'),
  tolerance: real(0, 1).default(tolerance).describe('stop once the objective keeps changing by less than this share'),
});

export const basisParam = (size: number) => integer(4, 400).default(size).describe('number of cubic B-splines');

/** For a method that follows a stream with a few steps a window: what one leaves undone, the next takes up. */
export const warmStepsParam = (steps: number) =>
  integer(1, 100_000).default(steps).describe("most iterations from the last window's factors");

export function warmStopping<Params extends { iterations: number; warmSteps?: number }>(params: Params): Params {
  return { ...params, iterations: Math.min(params.iterations, params.warmSteps ?? Infinity) };
}
