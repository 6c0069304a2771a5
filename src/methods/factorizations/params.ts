import { choice, integer, real, type Settings } from '../../setting.js';
import { stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

const start = startParam('kmeans');

export const onmf = {
  start,
  iterations: stoppingParams(500, 0).iterations,
  tolerance: real(0, 1).default(1e-3).describe('stop when an iteration changes the loadings by less than this share'),
};

export const onmfPfm = {
  start,
  rho: real(1e-12, 1e6).default(1e-3).describe("first weight of the penalty, as a share of the data's sum of squares"),
  growth: real(1, 100).default(1.1).describe('factor by which the weight grows from round to round'),
  steps: integer(1, 10_000).default(3).describe('iterations in a round'),
  tau: real(0, 1).default(0.1).describe('share by which each step of the loadings is prolonged'),
  iterations: stoppingParams(1000, 0).iterations,
  tolerance: real(0, 1).default(1e-6).describe("stop when the clusters' loadings overlap by less than this share"),
};
export type OnmfPfmParams = Settings<typeof onmfPfm>;

export const snmfBcs = {
  start,
  lambda: real(0, 1e3).default(0.5).describe('weight of the cosines between curves, which pushes them apart'),
  ...stoppingParams(300, 1e-4),
};
export type SnmfBcsParams = Settings<typeof snmfBcs>;

export const levelNoise = {
  start,
  floor: real(1e-6, 1).default(0.05).describe("readings count as at least this share of their variable's mean"),
  ...stoppingParams(500, 1e-4),
};
export type LevelNoiseParams = Settings<typeof levelNoise>;

export const polynmf = {
  start,
  degree: integer(1, 10).default(2).describe('degree of the polynomial kernel; 1 is plain NMF'),
  ...stoppingParams(300, 1e-4),
};
export type PolynmfParams = Settings<typeof polynmf>;

export const tinmf = {
  start,
  maxLag: real(0, 10_000).default(3).describe('largest lag, early or late, in bins'),
  gamma: real(0, 1e9).default(1e-5).describe('weight of the squared lags, against the error of curves of length 1'),
  updates: integer(1, 100).default(3).describe('updates of the factors per step of the lags'),
  ...stoppingParams(50, 1e-3),
};
export type TinmfParams = Settings<typeof tinmf>;

export const ionmf = {
  start,
  rank: integer(1, 100).optional().describe('curves per variable; by default one per cluster'),
  alpha: real(0, 1e6).default(0.01).describe("weight of the overlap between a variable's curves"),
  ...stoppingParams(300, 1e-4),
};
export type IonmfParams = Settings<typeof ionmf>;

export const plnmf = {
  start,
  regions: integer(1, 20).default(2).describe('number of regions, each with curves of its own'),
  by: choice('curves', 'sites').default('curves').describe('what the regions are drawn from; sites need --stations'),
  alpha: real(0, 1e6).default(1).describe('weight that ties regional curves to the global ones, in stations'),
  beta: real(0, 1e6).default(0.1).describe('weight of the global fit against the regional ones'),
  ...stoppingParams(200, 1e-4),
};
export type PlnmfParams = Settings<typeof plnmf>;
