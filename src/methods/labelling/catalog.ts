import { duration, integer, list, real, type Settings, text } from '../../setting.js';
import { defineMethod } from '../method.js';
import { basisParam, stoppingParams } from '../shared/params.js';

const VALIDATED = 'by default chosen by cross-validation on the labelled stations';

const basis = basisParam(30);
const rank = integer(1, 200).describe('number of factors');
const weight = real(1e-6, 1e6);
const cost = weight.optional().describe(`price of a station inside the margin; ${VALIDATED}`);

const ngeParams = {
  basis,
  rank: rank.optional().describe('number of factors; by default 4 more than twice the number of labels'),
  kept: integer(1, 200).optional().describe('how many of the most discriminating factors decide; by default all'),
  fidelity: weight.default(1).describe('weight of the fit to the curves, against the graphs of the labels'),
  ...stoppingParams(100, 1e-3),
};
export type NgeParams = Settings<typeof ngeParams>;

const margin = weight.describe('weight of the margin, against the fit to the curves');

const mmnmfParams = { basis, rank: rank.default(16), cost, margin: margin.default(1), ...stoppingParams(15, 1e-3) };
export type MmnmfParams = Settings<typeof mmnmfParams>;

const kmmnmfParams = {
  ...mmnmfParams,
  rank: rank.default(24),
  margin: margin.default(0.1),
  width: weight.optional().describe(`the kernel's squared width over the stations' variance; ${VALIDATED}`),
};
export type KmmnmfParams = Settings<typeof kmmnmfParams>;

const nmfsvmParams = {
  basis,
  rank: rank.default(12),
  cost,
  fidelity: weight.default(10).describe('weight of the fit to the curves, against the margin'),
  ...stoppingParams(30, 1e-3),
};
export type NmfsvmParams = Settings<typeof nmfsvmParams>;

const spSvmParams = {
  basis,
  cost,
  structure: real(0, 1e6).optional().describe(`weight of ignoring what varies within a class; ${VALIDATED}`),
  neighbours: integer(1, 100).default(5).describe('how many near stations may explain a labelled one'),
  sparsity: real(0).default(0.01).describe('lasso weight of those explanations'),
};
export type SpSvmParams = Settings<typeof spSvmParams>;

const tisvmParams = {
  basis,
  cost,
  shift: real(0, 0.5)
    .optional()
    .describe("largest shift in time, as a share of the curve; by default one bin, or 0.02 of a table's curve"),
  rounds: integer(0, 20).default(3).describe('how many shifted copies of each labelled curve are added'),
  stiffness: weight.default(0.1).describe('the change of score at which a curve is shifted all the way'),
};
export type TisvmParams = Settings<typeof tisvmParams>;

/** The files that the pipeline reads into `FitContext.source`. */
export const sourceParams = {
  source: list('FILES').optional().describe('curve tables of the network or season whose types are known'),
  sourceReadings: list('FILES').optional().describe('files of its readings, in place of curve tables'),
  sourceLabels: text('FILE').optional().describe("CSV of station,label for the source's stations"),
  cycle: duration()
    .refine((ms) => ms > 0, { error: 'expected a duration above zero' })
    .prefault('1d')
    .describe('readings are compared with the source by their mean course over this period'),
};
export type SourceParams = Settings<typeof sourceParams>;

const dtlmParams = {
  ...sourceParams,
  basis: basis.describe('most steps into which the curves are averaged'),
  rank: rank.default(8),
  supervision: weight.default(10).describe('weight of the labels'),
  ridge: weight.default(10).describe("weight of the classifier's size"),
  smoothness: real(0, 1e6).default(0.1).describe('pull of similar stations, and similar times, towards each other'),
  ...stoppingParams(200, 1e-5),
};
export type DtlmParams = Settings<typeof dtlmParams>;

const nngcdParams = {
  basis,
  iterations: integer(1, 100_000).default(150).describe('training steps in one fit'),
  noise: real(0, 10).default(0.3).describe("noise added in training, over the stations' spread"),
  balance: real(0, 100).default(1).describe('pull towards types of equal size; lower it to find a rare one'),
};
export type NngcdParams = Settings<typeof nngcdParams>;

const kind = 'labelling';

export const labellingMethods = [
  defineMethod({
    id: 'nge',
    kind,
    summary: 'Non-negative factors that keep labelled types apart, then the nearest labelled station',
    citation: 'Yang et al. (2008)',
    params: ngeParams,
    monotone: true,
    load: async () => (await import('./nge.js')).nge,
  }),
  defineMethod({
    id: 'mmnmf',
    kind,
    summary: 'Signed factors fitted together with a linear max-margin classifier',
    citation: 'Kumar and Patras (2011)',
    params: mmnmfParams,
    monotone: true,
    load: async () => (await import('./mmnmf.js')).mmnmf,
  }),
  defineMethod({
    id: 'kmmnmf',
    kind,
    summary: 'Max-margin factors under a Gaussian kernel, for types that no straight line separates',
    citation: 'Kumar and Patras (2011)',
    params: kmmnmfParams,
    load: async () => (await import('./kmmnmf.js')).kmmnmf,
  }),
  defineMethod({
    id: 'nmfsvm',
    kind,
    summary: 'Non-negative factors chosen to suit a max-margin classifier',
    citation: 'Das Gupta and Xiao (2011)',
    params: nmfsvmParams,
    monotone: true,
    load: async () => (await import('./nmfsvm.js')).nmfsvm,
  }),
  defineMethod({
    id: 'sp-svm',
    kind,
    summary: 'Linear max-margin classifier that ignores what varies within a labelled type',
    citation: 'Shen (2014), chapter 5',
    params: spSvmParams,
    load: async () => (await import('./sp-svm.js')).spSvm,
  }),
  defineMethod({
    id: 'tisvm',
    kind,
    summary: 'Linear max-margin classifier that tolerates curves which come early or late',
    citation: 'Shen (2014), chapter 3',
    params: tisvmParams,
    load: async () => (await import('./tisvm.js')).tisvm,
  }),
  defineMethod({
    id: 'dtlm',
    kind,
    summary: 'Carries the types of one network or season over to another',
    citation: 'Fang and Zhang (2013)',
    params: dtlmParams,
    maxStations: 5000,
    load: async () => (await import('./dtlm.js')).dtlm,
  }),
  defineMethod({
    id: 'nngcd',
    kind,
    summary: 'Keeps the labelled types, and finds types that nobody has labelled',
    citation: 'Ji et al. (2024)',
    params: nngcdParams,
    choosesClusters: true,
    maxStations: 5000,
    load: async () => (await import('./nngcd.js')).nngcd,
  }),
];
