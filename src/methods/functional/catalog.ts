import { defineMethod } from '../method.js';
import * as params from './params.js';

export const functionalMethods = [
  defineMethod({
    id: 'aimfc',
    kind: 'clustering',
    summary: 'Spline factorization of several views with gaps, tied by a consensus',
    citation: 'Zhao (2024), chapter 5',
    params: params.aimfc,
    hasPatterns: true,
    formerDefaults: { basis: 30 },
    nonNegative: ['U', 'V', 'consensus'],
    monotone: true,
    load: async () => (await import('./aimfc.js')).aimfc,
  }),
  defineMethod({
    id: 'fnmf',
    kind: 'clustering',
    summary: 'Spline factorization with smooth curves and orthogonal loadings',
    citation: 'Gao, Huang and Wang (2020)',
    params: params.fnmf,
    nonNegative: ['V'],
    load: async () => (await import('./fnmf.js')).fnmf,
  }),
  defineMethod({
    id: 'bsmffc',
    kind: 'clustering',
    summary: 'Spline factorization that learns a doubly stochastic graph of stations',
    citation: 'Zhao (2024), chapter 3',
    params: params.bsmffc,
    maxStations: 1000,
    load: async () => (await import('./bsmffc.js')).bsmffc,
  }),
  defineMethod({
    id: 'frmnmf',
    kind: 'clustering',
    summary: 'Spline factorization on a neighbour graph that resists bad stations',
    citation: 'Zhao (2024), chapter 4',
    params: params.frmnmf,
    nonNegative: ['W', 'V'],
    maxStations: 5000,
    monotone: true,
    load: async () => (await import('./frmnmf.js')).frmnmf,
  }),
];
