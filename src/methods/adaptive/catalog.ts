import { defineMethod, type MethodEntry } from '../method.js';
import { adaptiveParams } from './params.js';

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
