import { real, type Settings } from '../../setting.js';
import { defineMethod } from '../method.js';
import { basisParam, stoppingParams } from '../shared/params.js';

const aimfcParams = {
  basis: basisParam(30),
  consensus: real(1e-6).default(0.3).describe("pull of each view's loadings towards the consensus, shared among views"),
  sparsity: real(0).default(0.01).describe("weight of the loadings' 2,1-norm, shared among views"),
  ...stoppingParams(200, 1e-3),
};
export type AimfcParams = Settings<typeof aimfcParams>;

export const functionalMethods = [
  defineMethod({
    id: 'aimfc',
    kind: 'clustering',
    summary: 'Spline factorization of several views with gaps, tied by a consensus',
    citation: 'Zhao (2024), chapter 5',
    params: aimfcParams,
    monotone: true,
    load: async () => (await import('./aimfc.js')).aimfc,
  }),
];
