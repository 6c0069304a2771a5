import { defineMethod, type MethodEntry } from '../method.js';
import type { DivergenceName } from './level-noise.js';
import * as params from './params.js';

const LEVEL_NOISE: readonly (readonly [DivergenceName, string])[] = [
  ['gamma-j', 'NMF for noise proportional to the level, by the symmetric gamma divergence'],
  ['gamma-dkl', 'NMF for noise proportional to the level, by the dual gamma divergence'],
  ['gamma-kl', 'NMF for noise proportional to the level, by the gamma likelihood (Itakura-Saito)'],
  ['ig-dkl', 'NMF for noise that grows faster than the level, by the dual inverse Gaussian divergence'],
  ['ig-kl', 'NMF for noise that grows faster than the level, by the inverse Gaussian likelihood'],
];

export const factorizationMethods: MethodEntry[] = [
  defineMethod({
    id: 'onmf',
    kind: 'clustering',
    summary: 'Nearly crisp clusters by shape, from NMF with orthogonal loadings',
    citation: 'Choi (2008)',
    params: params.onmf,
    load: async () => (await import('./onmf.js')).onmf,
  }),
  defineMethod({
    id: 'onmf-a',
    kind: 'clustering',
    summary: 'NMF with orthogonal curves, which split the window into periods that hardly overlap',
    citation: 'Choi (2008)',
    params: params.onmf,
    load: async () => (await import('./onmf.js')).onmfA,
  }),
  defineMethod({
    id: 'onmf-pfm',
    kind: 'clustering',
    summary: 'Strictly crisp clusters by shape, with a flag for stations that hardly belong',
    citation: 'Dehghanpour and Mahdavi-Amiri (2022)',
    params: params.onmfPfm,
    load: async () => (await import('./onmf-pfm.js')).onmfPfm,
  }),
  defineMethod({
    id: 'snmf-bcs',
    kind: 'clustering',
    summary: 'NMF with distinct curves, which broken stations cannot drag far',
    citation: 'Zhou, Li, Li, Zhu, Chen and Jiang (2020)',
    params: params.snmfBcs,
    load: async () => (await import('./snmf-bcs.js')).snmfBcs,
  }),
  ...LEVEL_NOISE.map(([id, summary]) =>
    defineMethod({
      id,
      kind: 'clustering',
      summary,
      citation: 'Devarajan and Cheung (2014)',
      params: params.levelNoise,
      monotone: true,
      load: async () => (await import('./level-noise.js')).levelNoise(id),
    }),
  ),
  defineMethod({
    id: 'polynmf',
    kind: 'clustering',
    summary: 'NMF under a polynomial kernel, which sees the times that are high together',
    citation: 'Buciu, Nikolaidis and Pitas (2008)',
    params: params.polynmf,
    monotone: true,
    load: async () => (await import('./polynmf.js')).polynmf,
  }),
  defineMethod({
    id: 'tinmf',
    kind: 'clustering',
    summary: 'Clusters by shape despite shifts in time, and gives each station its lag',
    citation: 'Shen (2014), chapter 2',
    params: params.tinmf,
    monotone: true,
    load: async () => (await import('./tinmf.js')).tinmf,
  }),
  defineMethod({
    id: 'ionmf',
    kind: 'clustering',
    summary: 'One NMF of several variables, each with curves that overlap little',
    citation: 'Stražar (2018), chapter 3',
    params: params.ionmf,
    load: async () => (await import('./ionmf.js')).ionmf,
  }),
  defineMethod({
    id: 'plnmf',
    kind: 'clustering',
    summary: 'NMF with curves of its own for each region, and clusters that span the regions',
    citation: 'Shen (2014), chapter 7',
    params: params.plnmf,
    monotone: true,
    load: async () => (await import('./plnmf.js')).plnmf,
  }),
];
