import { integer, real, type Settings } from '../../setting.js';
import { basisParam, stoppingParams, warmStepsParam } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

export const aimfc = {
  basis: integer(4, 400).optional().describe('number of cubic B-splines; by default 30, or 59 in a stream'),
  factors: integer(1, 64).optional().describe('number of patterns; by default 8, or as many as there are clusters'),
  consensus: real(1e-6).default(0.3).describe("pull of each view's loadings towards the consensus, shared among views"),
  sparsity: real(0).default(0.01).describe("weight of the loadings' 2,1-norm, shared among views"),
  start: startParam('nndsvda'),
  warmSteps: warmStepsParam(8),
  ...stoppingParams(200, 1e-3),
};
export type AimfcParams = Settings<typeof aimfc>;

export const fnmf = {
  basis: basisParam(30),
  smoothing: real(0).default(1).describe("weight of the differences between neighbouring splines' coefficients"),
  order: integer(1, 3).default(2).describe('order of those differences'),
  start: startParam('kmeans'),
  warmSteps: warmStepsParam(20),
  ...stoppingParams(200, 1e-4),
};
export type FnmfParams = Settings<typeof fnmf>;

const graphParams = {
  basis: basisParam(30),
  lambda: real(0).default(1).describe("pull of each station's loadings towards its neighbours'"),
  neighbours: integer(1, 100).default(5).describe('neighbours of each station in the graph'),
};

export const bsmffc = {
  ...graphParams,
  alpha: real(1e-3).default(1).describe('pull of the learned graph towards the neighbour graph'),
  beta: real(0).default(0.1).describe("weight of the curves' squared norm"),
  size: real(1e-3, 1e6).default(100).describe('norm that the data is scaled to; the larger, the more the fit counts'),
  penalty: real(1e-6, 1e6).default(3).describe('first penalty of the augmented Lagrangian'),
  start: startParam('kmeans'),
  ...stoppingParams(100, 0.01),
  tolerance: real(0, 1).default(0.01).describe('stop when no constraint is off by this much'),
};
export type BsmffcParams = Settings<typeof bsmffc>;

export const frmnmf = {
  ...graphParams,
  start: startParam('nndsvda'),
  warmSteps: warmStepsParam(20),
  ...stoppingParams(300, 1e-4),
};
export type FrmnmfParams = Settings<typeof frmnmf>;
