import { defineMethod } from '../method.js';
import * as params from './params.js';

const kind = 'labelling';

export const labellingMethods = [
  defineMethod({
    id: 'nge',
    kind,
    summary: 'Non-negative factors that keep labelled types apart, then the nearest labelled station',
    citation: 'Yang et al. (2008)',
    params: params.nge,
    monotone: true,
    load: async () => (await import('./nge.js')).nge,
  }),
  defineMethod({
    id: 'mmnmf',
    kind,
    summary: 'Signed factors fitted together with a linear max-margin classifier',
    citation: 'Kumar and Patras (2011)',
    params: params.mmnmf,
    monotone: true,
    load: async () => (await import('./mmnmf.js')).mmnmf,
  }),
  defineMethod({
    id: 'kmmnmf',
    kind,
    summary: 'Max-margin factors under a Gaussian kernel, for types that no straight line separates',
    citation: 'Kumar and Patras (2011)',
    params: params.kmmnmf,
    monotone: true,
    load: async () => (await import('./kmmnmf.js')).kmmnmf,
  }),
  defineMethod({
    id: 'nmfsvm',
    kind,
    summary: 'Non-negative factors chosen to suit a max-margin classifier',
    citation: 'Das Gupta and Xiao (2011)',
    params: params.nmfsvm,
    monotone: true,
    load: async () => (await import('./nmfsvm.js')).nmfsvm,
  }),
  defineMethod({
    id: 'sp-svm',
    kind,
    summary: 'Linear max-margin classifier that ignores what varies within a labelled type',
    citation: 'Shen (2014), chapter 5',
    params: params.spSvm,
    load: async () => (await import('./sp-svm.js')).spSvm,
  }),
  defineMethod({
    id: 'tisvm',
    kind,
    summary: 'Linear max-margin classifier that tolerates curves which come early or late',
    citation: 'Shen (2014), chapter 3',
    params: params.tisvm,
    load: async () => (await import('./tisvm.js')).tisvm,
  }),
  defineMethod({
    id: 'dtlm',
    kind,
    summary: 'Carries the types of one network or season over to another',
    citation: 'Fang and Zhang (2013)',
    params: params.dtlm,
    maxStations: 5000,
    load: async () => (await import('./dtlm.js')).dtlm,
  }),
  defineMethod({
    id: 'nngcd',
    kind,
    summary: 'Keeps the labelled types, and finds types that nobody has labelled',
    citation: 'Ji et al. (2024)',
    params: params.nngcd,
    choosesClusters: true,
    maxStations: 5000,
    load: async () => (await import('./nngcd.js')).nngcd,
  }),
];
