import { integer, real, toggle } from '../setting.js';

export const demoSettings = {
  days: integer(1).optional().describe('stop after this many simulated days (default: never)'),
  speed: real(0).default(43_200).describe('simulated time per real time; 0 does not wait'),
  readings: toggle().default(false).describe('print the simulated readings as NDJSON instead of clustering them'),
};
