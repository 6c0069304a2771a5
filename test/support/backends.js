import { beforeAll } from 'vitest';
import { useBackend } from '../../src/math/backend.js';
import { describeGiven } from './shared-data.js';

/** Whether tfjs-node runs on this machine. Asking leaves the preferred backend current. */
export const hasNative = (await useBackend('auto')).name === 'node';

/** Runs a suite once per backend; `body` is given the backend's name, 'wasm' or 'node'. */
export function describeOnBackends(name, body) {
  for (const backend of ['wasm', 'node']) {
    const isPresent = backend === 'wasm' || hasNative;
    describeGiven(isPresent, 'tfjs-node (npm run setup:native)', `${name} on ${backend}`, () => {
      beforeAll(() => useBackend(backend));
      body(backend);
    });
  }
}
