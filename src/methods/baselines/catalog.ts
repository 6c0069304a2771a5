import { defineMethod } from '../method.js';
import { basisParam } from '../shared/params.js';
import * as params from './params.js';

export const baselineMethods = [
  defineMethod({
    id: 'kmeans',
    kind: 'clustering',
    summary: 'k-means on the curves, with gaps filled from the network',
    citation: 'Lloyd (1982)',
    params: {},
    load: async () => (await import('./kmeans.js')).kmeans,
  }),
  defineMethod({
    id: 'spline-kmeans',
    kind: 'clustering',
    summary: "k-means on each station's spline fit",
    citation: 'Abraham et al. (2003)',
    params: { basis: basisParam(30) },
    load: async () => (await import('./kmeans.js')).splineKmeans,
  }),
  defineMethod({
    id: 'nmf',
    kind: 'clustering',
    summary: 'Plain non-negative matrix factorization of the observed bins',
    citation: 'Lee and Seung (2001)',
    params: params.nmf,
    nonNegative: ['W', 'V'],
    monotone: true,
    load: async () => (await import('./nmf.js')).nmf,
  }),
  defineMethod({
    id: 'gnmf',
    kind: 'clustering',
    summary: 'Non-negative matrix factorization that keeps similar stations together',
    citation: 'Cai et al. (2011)',
    params: params.gnmf,
    nonNegative: ['W', 'V'],
    maxStations: 5000,
    monotone: true,
    load: async () => (await import('./gnmf.js')).gnmf,
  }),
];
