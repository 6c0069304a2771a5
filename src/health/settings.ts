import { real, type Settings, toggle } from '../setting.js';

export const healthSettings = {
  health: toggle().default(true).describe('look for faulty stations'),
  sensitivity: real(0.25, 4).default(1).describe('over 1 finds slighter faults, with more false alarms'),
};
export type HealthSettings = Settings<typeof healthSettings>;
