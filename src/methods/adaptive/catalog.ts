import { integer, type Settings } from '../../setting.js';
import { defineMethod, type MethodEntry } from '../method.js';

const adaptiveParams = {
  spans: integer(1, 2000).optional().describe('most spans between spline knots; by default chosen from the window'),
  factors: integer(2, 64).optional().describe('number of factors; by default 12, or more for over 8 clusters'),
};
export type AdaptiveParams = Settings<typeof adaptiveParams>;

export const adaptiveMethods: MethodEntry[] = [
  defineMethod({
    id: 'adaptive',
    kind: 'clustering',
    summary: 'Robust spline factorization of all views, read out by a neighbour graph and mixtures',
    params: adaptiveParams,
    choosesClusters: true,
    load: async () => (await import('./adaptive.js')).adaptive,
  }),
];
