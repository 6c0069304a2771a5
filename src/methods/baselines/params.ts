import { integer, real, type Settings } from '../../setting.js';
import { basisParam, stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

export const nmf = { start: startParam('nndsvdar'), ...stoppingParams(200, 1e-4) };

export const gnmf = {
  lambda: real(0).default(0.1).describe("pull of each station's loadings towards its neighbours'"),
  neighbours: integer(1, 100).default(5).describe('neighbours of each station in the graph'),
  basis: basisParam(30),
  ...nmf,
};
export type GnmfParams = Settings<typeof gnmf>;
