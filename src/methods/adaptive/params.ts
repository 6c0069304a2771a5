import { integer, type Settings } from '../../setting.js';

export const adaptiveParams = {
  spans: integer(1, 2000).optional().describe('most spans between spline knots; by default chosen from the window'),
  factors: integer(2, 64).optional().describe('number of factors; by default 12, or more for over 8 clusters'),
};
export type AdaptiveParams = Settings<typeof adaptiveParams>;
