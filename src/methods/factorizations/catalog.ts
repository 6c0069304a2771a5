import { choice, integer, real, type Settings } from '../../setting.js';
import { defineMethod, type MethodEntry } from '../method.js';
import { stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';
import type { DivergenceName } from './level-noise.js';

const start = startParam('kmeans');

const onmfParams = {
  start,
  iterations: stoppingParams(500, 0).iterations,
  tolerance: real(0, 1).default(1e-3).describe('stop when an iteration changes the loadings by less than this share'),
};

const onmfPfmParams = {
  start,
  rho: real(1e-12, 1e6).default(1e-3).describe("first weight of the penalty, as a share of the data's sum of squares"),
  growth: real(1, 100).default(1.1).describe('factor by which the weight grows from round to round'),
  steps: integer(1, 10_000).default(3).describe('iterations in a round'),
  tau: real(0, 1).default(0.1).describe('share by which each step of the loadings is prolonged'),
  iterations: stoppingParams(1000, 0).iterations,
  tolerance: real(0, 1).default(1e-6).describe("stop when the clusters' loadings overlap by less than this share"),
};
export type OnmfPfmParams = Settings<typeof onmfPfmParams>;

const snmfBcsParams = {
  start,
  lambda: real(0, 1e3).default(0.5).describe('weight of the cosines between curves, which pushes them apart'),
  ...stoppingParams(300, 1e-4),
};
export type SnmfBcsParams = Settings<typeof snmfBcsParams>;

const levelNoiseParams = {
  start,
  floor: real(1e-6, 1).default(0.05).describe("readings count as at least this share of their variable's mean"),
  ...stoppingParams(500, 1e-4),
};
export type LevelNoiseParams = Settings<typeof levelNoiseParams>;

const LEVEL_NOISE: readonly (readonly [DivergenceName, string])[] = [
  ['gamma-j', 'NMF for noise proportional to the level, by the symmetric gamma divergence'],
  ['gamma-dkl', 'NMF for noise proportional to the level, by the dual gamma divergence'],
  ['gamma-kl', 'NMF for noise proportional to the level, by the gamma likelihood (Itakura-Saito)'],
  ['ig-dkl', 'NMF for noise that grows faster than the level, by the dual inverse Gaussian divergence'],
  ['ig-kl', 'NMF for noise that grows faster than the level, by the inverse Gaussian likelihood'],
];

const polynmfParams = {
  start,
  degree: integer(1, 10).default(2).describe('degree of the polynomial kernel; 1 is plain NMF'),
  ...stoppingParams(300, 1e-4),
};
export type PolynmfParams = Settings<typeof polynmfParams>;

const tinmfParams = {
  start,
  maxLag: real(0, 10_000).default(3).describe('largest lag, early or late, in bins'),
  gamma: real(0, 1e9).default(1e-5).describe('weight of the squared lags, against the error of curves of length 1'),
  updates: integer(1, 100).default(3).describe('updates of the factors per step of the lags'),
  ...stoppingParams(50, 1e-3),
};
export type TinmfParams = Settings<typeof tinmfParams>;

const ionmfParams = {
  start,
  rank: integer(1, 100).optional().describe('curves per variable; by default one per cluster'),
  alpha: real(0, 1e6).default(0.01).describe("weight of the overlap between a variable's curves"),
  ...stoppingParams(300, 1e-4),
};
export type IonmfParams = Settings<typeof ionmfParams>;

const plnmfParams = {
  start,
  regions: integer(1, 20).default(2).describe('number of regions, each with curves of its own'),
  by: choice('curves', 'sites').default('curves').describe('what the regions are drawn from; sites need --stations'),
  alpha: real(0, 1e6).default(1).describe('weight that ties regional curves to the global ones, in stations'),
  beta: real(0, 1e6).default(0.1).describe('weight of the global fit against the regional ones'),
  ...stoppingParams(200, 1e-4),
};
export type PlnmfParams = Settings<typeof plnmfParams>;

export const factorizationMethods: MethodEntry[] = [
  defineMethod({
    id: 'onmf',
    kind: 'clustering',
    summary: 'Nearly crisp clusters by shape, from NMF with orthogonal loadings',
    citation: 'Choi (2008)',
    params: onmfParams,
    load: async () => (await import('./onmf.js')).onmf,
  }),
  defineMethod({
    id: 'onmf-a',
    kind: 'clustering',
    summary: 'NMF with orthogonal curves, which split the window into periods that hardly overlap',
    citation: 'Choi (2008)',
    params: onmfParams,
    load: async () => (await import('./onmf.js')).onmfA,
  }),
  defineMethod({
    id: 'onmf-pfm',
    kind: 'clustering',
    summary: 'Strictly crisp clusters by shape, with a flag for stations that hardly belong',
    citation: 'Dehghanpour and Mahdavi-Amiri (2022)',
    params: onmfPfmParams,
    load: async () => (await import('./onmf-pfm.js')).onmfPfm,
  }),
  defineMethod({
    id: 'snmf-bcs',
    kind: 'clustering',
    summary: 'NMF with distinct curves, which broken stations cannot drag far',
    citation: 'Zhou, Li, Li, Zhu, Chen and Jiang (2020)',
    params: snmfBcsParams,
    load: async () => (await import('./snmf-bcs.js')).snmfBcs,
  }),
  ...LEVEL_NOISE.map(([id, summary]) =>
    defineMethod({
      id,
      kind: 'clustering',
      summary,
      citation: 'Devarajan and Cheung (2014)',
      params: levelNoiseParams,
      monotone: true,
      load: async () => (await import('./level-noise.js')).levelNoise(id),
    }),
  ),
  defineMethod({
    id: 'polynmf',
    kind: 'clustering',
    summary: 'NMF under a polynomial kernel, which sees the times that are high together',
    citation: 'Buciu, Nikolaidis and Pitas (2008)',
    params: polynmfParams,
    monotone: true,
    load: async () => (await import('./polynmf.js')).polynmf,
  }),
  defineMethod({
    id: 'tinmf',
    kind: 'clustering',
    summary: 'Clusters by shape despite shifts in time, and gives each station its lag',
    citation: 'Shen (2014), chapter 2',
    params: tinmfParams,
    monotone: true,
    load: async () => (await import('./tinmf.js')).tinmf,
  }),
  defineMethod({
    id: 'ionmf',
    kind: 'clustering',
    summary: 'One NMF of several variables, each with curves that overlap little',
    citation: 'Stražar (2018), chapter 3',
    params: ionmfParams,
    load: async () => (await import('./ionmf.js')).ionmf,
  }),
  defineMethod({
    id: 'plnmf',
    kind: 'clustering',
    summary: 'NMF with curves of its own for each region, and clusters that span the regions',
    citation: 'Shen (2014), chapter 7',
    params: plnmfParams,
    monotone: true,
    load: async () => (await import('./plnmf.js')).plnmf,
  }),
];
