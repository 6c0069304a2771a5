import { InputError } from '../../errors.js';
import { choice, integer, real, type Settings } from '../../setting.js';
import { defineRetrieval, type RetrievalEntry } from './retrieval.js';

const bitsParam = (bits: number) =>
  integer(8, 256)
    .refine((count) => count % 8 === 0, { error: 'expected a multiple of 8' })
    .default(bits)
    .describe('length of a code');
const roundsParam = (count: number, what: string) => integer(1, 100_000).default(count).describe(what);

const networkParams = {
  bits: bitsParam(64),
  hidden: integer(1, 1024).default(128).describe("width of the encoder's hidden layer"),
  rate: real(0, 1).default(0.003).describe('first learning rate'),
};
export type NetworkParams = Settings<typeof networkParams>;

const itqParams = { bits: bitsParam(64), iterations: roundsParam(50, 'most turns of the rotation') };
export type ItqParams = Settings<typeof itqParams>;

const nmfHashParams = {
  bits: bitsParam(64),
  quantization: real(0).default(1).describe('alpha: pull of the loadings towards their codes'),
  regression: real(1e-6).default(10).describe("beta: pull of the loadings towards the encoder's output"),
  ridge: real(1e-6).default(1).describe("gamma: penalty on the encoder's weights"),
  independence: real(0).default(1).describe('eta per example: pull of the loadings towards unit covariance'),
  iterations: roundsParam(100, 'rounds of updates'),
};
export type NmfHashParams = Settings<typeof nmfHashParams>;

const crhParams = {
  ...networkParams,
  margin: real(0, 1).default(0.2).describe("margin on the cosine to a window's own centres"),
  quantization: real(0).default(0.1).describe('lambda: pull of the outputs towards -1 and 1'),
  epochs: roundsParam(100, 'passes over the tagged windows'),
};
export type CrhParams = Settings<typeof crhParams>;

const dschParams = { ...networkParams, iterations: roundsParam(200, 'batches to learn from') };
export type DschParams = Settings<typeof dschParams>;

const drschParams = {
  ...dschParams,
  adjacency: real(0).default(0.001).describe('lambda: pull between windows that share tags'),
};
export type DrschParams = Settings<typeof drschParams>;

const starShlParams = {
  bits: bitsParam(32),
  cost: real(1e-6).default(1000).describe('lambda 1: cost of a bit on the wrong side of its margin'),
  codewords: integer(1, 8).default(1).describe('codewords per tag'),
  fusion: real(0).default(2000).describe("lambda 2: pull between a tag's codewords"),
  norm: real(1, 100).default(2).describe("p: the norm of each bit's kernel weights that is held at 1"),
  iterations: roundsParam(5, 'rounds of updates'),
};
export type StarShlParams = Settings<typeof starShlParams>;

const r2lmlParams = {
  metrics: integer(1, 16).default(2).describe('K: number of local metrics'),
  push: real(0).default(1).describe('C: weight of the margin between windows of different tags'),
  shrinkage: real(0).default(1).describe('lambda: weight of the nuclear norm, which lowers the rank'),
  weights: choice('query', 'pair').default('query').describe("whose weights mix the metrics; the paper's is pair"),
  epochs: roundsParam(5, 'rounds of all blocks'),
  steps: roundsParam(20, 'proximal steps per metric and round'),
};
export type R2lmlParams = Settings<typeof r2lmlParams>;

export const retrievalMethods: RetrievalEntry[] = [
  defineRetrieval({
    id: 'exact',
    kind: 'hashing',
    summary: 'No codes: compares the query with every archived window',
    params: {},
    needsTags: false,
  }),
  defineRetrieval({
    id: 'itq',
    kind: 'hashing',
    summary: 'Signs of principal components, rotated to lose the least',
    citation: 'Gong et al. (2013), as described by Ma et al. (2017)',
    params: itqParams,
    needsTags: false,
    load: async () => (await import('./itq.js')).itq,
  }),
  defineRetrieval({
    id: 'nmf-hash',
    kind: 'hashing',
    summary: 'Signs of rotated NMF loadings; needs no tags',
    citation: 'Ma et al. (2017)',
    params: nmfHashParams,
    needsTags: false,
    load: async () => (await import('./nmf-hash.js')).nmfHash,
  }),
  defineRetrieval({
    id: 'crh',
    kind: 'hashing',
    summary: 'Draws the windows of each tag to a centre from a codebook',
    citation: 'Yin et al. (2026)',
    params: crhParams,
    needsTags: true,
    load: async () => (await import('./crh.js')).crh,
  }),
  defineRetrieval({
    id: 'drsch',
    kind: 'hashing',
    summary: 'Learns codes from triplets of tagged windows, and pulls like ones together',
    citation: 'Zhang et al. (2015)',
    params: drschParams,
    needsTags: true,
    load: async () => (await import('./drsch.js')).drsch,
  }),
  defineRetrieval({
    id: 'dsch',
    kind: 'hashing',
    summary: 'Learns codes from triplets of tagged windows alone',
    citation: 'Zhang et al. (2015)',
    params: dschParams,
    needsTags: true,
    load: async () => (await import('./drsch.js')).dsch,
  }),
  defineRetrieval({
    id: 'bs-drsch',
    kind: 'hashing',
    summary: 'drsch with weighted bits, so that codes can be cut short',
    citation: 'Zhang et al. (2015)',
    params: drschParams,
    needsTags: true,
    load: async () => (await import('./drsch.js')).bsDrsch,
  }),
  defineRetrieval({
    id: 'star-shl',
    kind: 'hashing',
    summary: 'A kernel machine per bit, from a few tagged windows and many others',
    citation: 'Huang (2016), chapter 4',
    params: starShlParams,
    needsTags: true,
    load: async () => (await import('./star-shl.js')).starShl,
  }),
  defineRetrieval({
    id: 'e-r2lml',
    kind: 'reranking',
    summary: 'Orders the nearest windows by metrics learnt from tags',
    citation: 'Huang (2016), chapter 3',
    params: r2lmlParams,
    needsTags: true,
    load: async () => (await import('./r2lml.js')).eR2lml,
  }),
  defineRetrieval({
    id: 't-r2lml',
    kind: 'reranking',
    summary: 'e-r2lml that learns from the queries too; offline only',
    citation: 'Huang (2016), chapter 3',
    params: r2lmlParams,
    needsTags: true,
    load: async () => (await import('./r2lml.js')).tR2lml,
  }),
];

export function findRetrieval(id: string): RetrievalEntry {
  const entry = retrievalMethods.find((method) => method.id === id);
  if (entry) return entry;
  const ids = retrievalMethods.map((method) => method.id).join(', ');
  throw new InputError(`There is no search method ${JSON.stringify(id)}. The choices are ${ids}.`);
}
