import { integer, real, type Settings } from '../../setting.js';
import { defineMethod } from '../method.js';
import { basisParam, stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

const nmfParams = { start: startParam('nndsvdar'), ...stoppingParams(200, 1e-4) };

const gnmfParams = {
  lambda: real(0).default(0.1).describe("pull of each station's loadings towards its neighbours'"),
  neighbours: integer(1, 100).default(5).describe('neighbours of each station in the graph'),
  basis: basisParam(30),
  ...nmfParams,
};
export type GnmfParams = Settings<typeof gnmfParams>;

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
    params: nmfParams,
    nonNegative: ['W', 'V'],
    monotone: true,
    load: async () => (await import('./nmf.js')).nmf,
  }),
  defineMethod({
    id: 'gnmf',
    kind: 'clustering',
    summary: 'Non-negative matrix factorization that keeps similar stations together',
    citation: 'Cai et al. (2011)',
    params: gnmfParams,
    nonNegative: ['W', 'V'],
    maxStations: 5000,
    monotone: true,
    load: async () => (await import('./gnmf.js')).gnmf,
  }),
];
