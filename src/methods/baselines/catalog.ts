import { defineMethod } from '../method.js';
import { stoppingParams } from '../shared/params.js';
import { startParam } from '../shared/start-param.js';

export const baselineMethods = [
  defineMethod({
    id: 'nmf',
    kind: 'clustering',
    summary: 'Plain non-negative matrix factorization of the observed bins',
    citation: 'Lee and Seung (2001)',
    params: { start: startParam('nndsvdar'), ...stoppingParams(200, 1e-4) },
    monotone: true,
    load: async () => (await import('./nmf.js')).nmf,
  }),
];
