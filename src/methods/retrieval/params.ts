import { choice, integer, real, type Settings } from '../../setting.js';

const bitsParam = (bits: number) =>
  integer(8, 256)
    .refine((count) => count % 8 === 0, { error: 'expected a multiple of 8' })
    .default(bits)
    .describe('length of a code');
const roundsParam = (count: number, what: string) => integer(0, 100_000).default(count).describe(what);

const networkParams = {
  bits: bitsParam(64),
  hidden: integer(1, 1024).default(128).describe("width of the encoder's hidden layer"),
  rate: real(0, 1).default(0.003).describe('first learning rate'),
};
export type NetworkParams = Settings<typeof networkParams>;

export const itq = { bits: bitsParam(64), iterations: roundsParam(50, 'most turns of the rotation') };
export type ItqParams = Settings<typeof itq>;

export const nmfHash = {
  bits: bitsParam(64),
  quantization: real(0).default(1).describe('alpha: pull of the loadings towards their codes'),
  regression: real(1e-6).default(10).describe("beta: pull of the loadings towards the encoder's output"),
  ridge: real(1e-6).default(1).describe("gamma: penalty on the encoder's weights"),
  independence: real(0).default(1).describe('eta per example: pull of the loadings towards unit covariance'),
  iterations: roundsParam(100, 'rounds of updates'),
};
export type NmfHashParams = Settings<typeof nmfHash>;

export const crh = {
  ...networkParams,
  margin: real(0, 1).default(0.2).describe("margin on the cosine to a window's own centres"),
  quantization: real(0).default(0.1).describe('lambda: pull of the outputs towards -1 and 1'),
  epochs: roundsParam(100, 'passes over the tagged windows'),
};
export type CrhParams = Settings<typeof crh>;

export const dsch = { ...networkParams, iterations: roundsParam(200, 'batches to learn from') };
export type DschParams = Settings<typeof dsch>;

export const drsch = {
  ...dsch,
  adjacency: real(0).default(0.001).describe('lambda: pull between windows that share tags'),
};
export type DrschParams = Settings<typeof drsch>;

export const starShl = {
  bits: bitsParam(32),
  cost: real(1e-6).default(1000).describe('lambda 1: cost of a bit on the wrong side of its margin'),
  guessCost: real(1e-6).default(0.1).describe("the same for a window without a tag; the paper's is cost"),
  codewords: integer(1, 8).default(1).describe('codewords per tag'),
  fusion: real(0).default(2000).describe("lambda 2: pull between a tag's codewords"),
  norm: real(1, 100).default(2).describe("p: the norm of each bit's kernel weights that is held at 1"),
  iterations: integer(1, 100_000)
    .default(5)
    .describe('rounds of updates; the first learns from the tagged windows alone'),
};
export type StarShlParams = Settings<typeof starShl>;

export const r2lml = {
  metrics: integer(1, 16).default(2).describe('K: number of local metrics'),
  push: real(0).default(1).describe('C: weight of the margin between windows of different tags'),
  shrinkage: real(0).default(1).describe('lambda: weight of the nuclear norm, which lowers the rank'),
  weights: choice('query', 'pair').default('query').describe("whose weights mix the metrics; the paper's is pair"),
  epochs: roundsParam(5, 'rounds of all blocks'),
  steps: roundsParam(20, 'proximal steps per metric and round'),
};
export type R2lmlParams = Settings<typeof r2lml>;
