import { duration, integer, list, real, type Settings, text } from '../../setting.js';
import { basisParam, stoppingParams } from '../shared/params.js';

const VALIDATED = 'by default chosen by cross-validation on the labelled stations';

const basis = basisParam(30);
const rank = integer(1, 200).describe('number of factors');
const weight = real(1e-6, 1e6);
const cost = weight.optional().describe(`price of a station inside the margin; ${VALIDATED}`);

export const nge = {
  basis,
  rank: rank.optional().describe('number of factors; by default 4 more than twice the number of labels'),
  kept: integer(1, 200).optional().describe('how many of the most discriminating factors decide; by default all'),
  fidelity: weight.default(1).describe('weight of the fit to the curves, against the graphs of the labels'),
  ...stoppingParams(100, 1e-3),
};
export type NgeParams = Settings<typeof nge>;

const margin = weight.describe('weight of the margin, against the fit to the curves');

export const mmnmf = { basis, rank: rank.default(16), cost, margin: margin.default(1), ...stoppingParams(15, 1e-3) };
export type MmnmfParams = Settings<typeof mmnmf>;

export const kmmnmf = {
  ...mmnmf,
  rank: rank.default(24),
  margin: margin.default(0.1),
  width: weight.optional().describe(`the kernel's squared width over the stations' variance; ${VALIDATED}`),
};
export type KmmnmfParams = Settings<typeof kmmnmf>;

export const nmfsvm = {
  basis,
  rank: rank.default(12),
  cost,
  fidelity: weight.default(10).describe('weight of the fit to the curves, against the margin'),
  ...stoppingParams(30, 1e-3),
};
export type NmfsvmParams = Settings<typeof nmfsvm>;

export const spSvm = {
  basis,
  cost,
  structure: real(0, 1e6).optional().describe(`weight of ignoring what varies within a class; ${VALIDATED}`),
  neighbours: integer(1, 100).default(5).describe('how many near stations may explain a labelled one'),
  sparsity: real(0).default(0.01).describe('lasso weight of those explanations'),
};
export type SpSvmParams = Settings<typeof spSvm>;

export const tisvm = {
  basis,
  cost,
  shift: real(0, 0.5)
    .optional()
    .describe("largest shift in time, as a share of the curve; by default one bin, or 0.02 of a table's curve"),
  rounds: integer(0, 20).default(3).describe('how many shifted copies of each labelled curve are added'),
  stiffness: weight.default(0.1).describe('the change of score at which a curve is shifted all the way'),
};
export type TisvmParams = Settings<typeof tisvm>;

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

export const dtlm = {
  ...sourceParams,
  basis: basis.describe('most steps into which the curves are averaged'),
  rank: rank.default(8),
  supervision: weight.default(10).describe('weight of the labels'),
  ridge: weight.default(10).describe("weight of the classifier's size"),
  smoothness: real(0, 1e6).default(0.1).describe('pull of similar stations, and similar times, towards each other'),
  ...stoppingParams(30, 1e-5),
};
export type DtlmParams = Settings<typeof dtlm>;

export const nngcd = {
  basis,
  iterations: integer(0, 100_000).default(150).describe('training steps in one fit'),
  noise: real(0, 10).default(0.3).describe("noise added in training, over the stations' spread"),
  balance: real(0, 100).default(1).describe('pull towards types of equal size; lower it to find a rare one'),
};
export type NngcdParams = Settings<typeof nngcd>;
