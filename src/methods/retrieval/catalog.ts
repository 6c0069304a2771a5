import { InputError } from '../../errors.js';
import * as params from './params.js';
import { defineRetrieval, type RetrievalEntry } from './retrieval.js';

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
    params: params.itq,
    needsTags: false,
    load: async () => (await import('./itq.js')).itq,
  }),
  defineRetrieval({
    id: 'nmf-hash',
    kind: 'hashing',
    summary: 'Signs of rotated NMF loadings; needs no tags',
    citation: 'Ma et al. (2017)',
    params: params.nmfHash,
    needsTags: false,
    load: async () => (await import('./nmf-hash.js')).nmfHash,
  }),
  defineRetrieval({
    id: 'crh',
    kind: 'hashing',
    summary: 'Draws the windows of each tag to a centre from a codebook',
    citation: 'Yin et al. (2026)',
    params: params.crh,
    needsTags: true,
    load: async () => (await import('./crh.js')).crh,
  }),
  defineRetrieval({
    id: 'drsch',
    kind: 'hashing',
    summary: 'Learns codes from triplets of tagged windows, and pulls like ones together',
    citation: 'Zhang et al. (2015)',
    params: params.drsch,
    needsTags: true,
    load: async () => (await import('./drsch.js')).drsch,
  }),
  defineRetrieval({
    id: 'dsch',
    kind: 'hashing',
    summary: 'Learns codes from triplets of tagged windows alone',
    citation: 'Zhang et al. (2015)',
    params: params.dsch,
    needsTags: true,
    load: async () => (await import('./drsch.js')).dsch,
  }),
  defineRetrieval({
    id: 'bs-drsch',
    kind: 'hashing',
    summary: 'drsch with weighted bits, so that codes can be cut short',
    citation: 'Zhang et al. (2015)',
    params: params.drsch,
    needsTags: true,
    load: async () => (await import('./drsch.js')).bsDrsch,
  }),
  defineRetrieval({
    id: 'star-shl',
    kind: 'hashing',
    summary: 'A kernel machine per bit, from a few tagged windows and many others',
    citation: 'Huang (2016), chapter 4',
    params: params.starShl,
    needsTags: true,
    load: async () => (await import('./star-shl.js')).starShl,
  }),
  defineRetrieval({
    id: 'e-r2lml',
    kind: 'reranking',
    summary: 'Orders the nearest windows by metrics learnt from tags',
    citation: 'Huang (2016), chapter 3',
    params: params.r2lml,
    needsTags: true,
    load: async () => (await import('./r2lml.js')).eR2lml,
  }),
  defineRetrieval({
    id: 't-r2lml',
    kind: 'reranking',
    summary: 'e-r2lml that learns from the queries too; offline only',
    citation: 'Huang (2016), chapter 3',
    params: params.r2lml,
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
