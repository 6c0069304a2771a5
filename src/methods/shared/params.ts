import { integer, real } from '../../setting.js';

// Parameters that many methods share. Catalogs import this file, so it must not load TensorFlow.

/** When an iteration stops, with a method's own defaults. */
export const stoppingParams = (iterations: number, tolerance: number) => ({
  iterations: integer(0, 100_000).default(iterations).describe('most iterations in one fit; 0 gives the start alone'),
  tolerance: real(0, 1).default(tolerance).describe('stop when the objective changes by less than this share'),
});

export const basisParam = (size: number) => integer(4, 400).default(size).describe('number of cubic B-splines');
