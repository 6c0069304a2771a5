import { z } from 'zod';
import { choice, integer, share, text } from '../setting.js';
import { methods } from './registry.js';

const MAX_CLUSTERS = 100;

const pair = z
  .string()
  .regex(/^[^=]+=/)
  .transform((text) => [text.slice(0, text.indexOf('=')), text.slice(text.indexOf('=') + 1)]);

export const clusterCount = z
  .union([z.literal('auto'), integer(1, MAX_CLUSTERS)], {
    error: `expected auto or a whole number from 1 to ${MAX_CLUSTERS}`,
  })
  .meta({ placeholder: 'N|auto' })
  .describe('how many clusters to form');

export const methodSettings = {
  clusters: clusterCount.default('auto'),
  scale: choice('auto', 'shape', 'level')
    .default('auto')
    .describe("compare the readings (level), or without each station's own size (shape); auto decides per variable"),
  method: text('ID').default(methods[0].id).describe('how to cluster; "curvestream methods" lists the choices'),
  param: z
    .union(
      [
        z.array(pair).transform((pairs): Record<string, unknown> => Object.fromEntries(pairs)),
        z.record(z.string(), z.unknown()),
      ],
      { error: 'expected NAME=VALUE' },
    )
    .default({})
    .meta({ placeholder: 'NAME=VALUE', repeatable: true })
    .describe('a parameter of the method; may be repeated'),
  seed: integer(0).default(0).describe('seed of every random choice'),
  minCoverage: share()
    .default(0.1)
    .describe("a station is clustered if it has this share of a variable's bins that hold any reading"),
};
