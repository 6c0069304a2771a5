import { text } from '../../setting.js';

export const stateSettings = {
  state: text('DIR').optional().describe('folder for checkpoints: the same command then resumes where it stopped'),
};
