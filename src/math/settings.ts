import { choice } from '../setting.js';

export const backendSettings = {
  backend: choice('auto', 'node', 'wasm').default('auto').describe('where tensors are computed'),
};
