import { choice } from '../../setting.js';

const STARTS = ['nndsvd', 'nndsvda', 'nndsvdar', 'kmeans', 'random'] as const;
export type Start = (typeof STARTS)[number];

export const startParam = (start: Start) =>
  choice(...STARTS)
    .default(start)
    .describe('first factors, where there is no earlier window to start from');
