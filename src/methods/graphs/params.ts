import { choice, integer, real, type Settings } from '../../setting.js';
import { basisParam, stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

const basis = basisParam(30);
const neighbours = integer(1, 200);

export const dcd = {
  basis,
  neighbours: neighbours.optional().describe('neighbours of a station; by default 5, or 10 from 1,000 stations on'),
  iterations: stoppingParams(2000, 0).iterations,
  tolerance: real(0, 1).default(1e-4).describe('stop when no membership changes by more than this'),
};
export type DcdParams = Settings<typeof dcd>;

export const sof = {
  basis,
  neighbours: neighbours.default(10).describe("the neighbour whose distance is a station's unit of length"),
  sharpness: real(1e-3, 100).default(1).describe('how fast the chance of sharing a cluster falls with distance'),
  ...stoppingParams(1000, 1e-5),
};
export type SofParams = Settings<typeof sof>;

export const slsnmf = {
  basis,
  neighbours: neighbours.default(7).describe("the neighbour whose usual distance is the kernel's width"),
  alpha: real(0, 1e6).default(100).describe('weight of the squared similarities; the less, the more they are learned'),
  beta: real(0, 1e6).default(0.01).describe('weight of the sum of similarities, which makes them sparse'),
  ...stoppingParams(500, 1e-7),
};
export type SlsnmfParams = Settings<typeof slsnmf>;

export const mmNmf2 = {
  basis,
  neighbours: neighbours.default(20).describe("stations that may take part in a station's sparse code"),
  lasso: real(1e-9, 1).default(0.01).describe("weight of the codes' 1-norm"),
  eta: real(0, 1e6).default(1).describe('how firmly the loadings keep the relations in the codes'),
  zeta: real(1e-9, 1e6)
    .optional()
    .describe("weight of the curves' squared norm; by default the largest scaled reading"),
  start: startParam('nndsvdar'),
  ...stoppingParams(300, 1e-4),
};
export type MmNmf2Params = Settings<typeof mmNmf2>;

export const mmNmf = {
  ...mmNmf2,
  lambda: real(0, 1e6).default(0.01).describe("weight of the squared sum of a station's loadings"),
};
export type MmNmfParams = Settings<typeof mmNmf>;

export const dgef = {
  basis,
  distance: choice('euc', 'ker', 'knn', 'btw')
    .default('euc')
    .describe('squared Euclidean, Gaussian kernel, nearest-neighbour or Butterworth distance'),
  dimensions: integer(1, 100).optional().describe('dimensions of the projection; by default one per cluster'),
  neighbours: neighbours.default(5).describe('neighbours of a station'),
  lambda: real(0, 1e6).default(0.05).describe('weight of compact clusters against wide margins'),
  iterations: stoppingParams(30, 0).iterations,
};
export type DgefParams = Settings<typeof dgef>;

export const taper = {
  basis,
  kernel: choice('gaussian', 'exponential', 'linear').default('gaussian').describe('similarity of two curves'),
  taper: choice('spherical', 'wendland1', 'wendland2', 'wendland', 'none')
    .default('spherical')
    .describe('how similarity is damped with distance'),
  by: choice('curves', 'sites').default('curves').describe('the distance that is tapered; sites need --stations'),
  reach: real(1e-4, 1).optional().describe('share of the pairs of stations within range; by default 2 / clusters'),
  km: real(1e-6).optional().describe('taper by sites, with this range in kilometres'),
  iterations: stoppingParams(100, 0).iterations,
};
export type TaperParams = Settings<typeof taper>;

export const taperKnmf = {
  ...taper,
  // A linear kernel can be negative.
  kernel: choice('gaussian', 'exponential').default('gaussian').describe('similarity of two curves'),
  ...stoppingParams(300, 1e-5),
};
export type TaperKnmfParams = Settings<typeof taperKnmf>;
