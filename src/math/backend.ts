import * as tf from '@tensorflow/tfjs-core';

export type BackendChoice = 'auto' | 'node' | 'wasm';

export interface Backend {
  readonly name: 'node' | 'wasm';
  /** Why this one runs, for the log. */
  readonly reason: string;
}

/** Loads a tfjs backend and makes it the current one. */
export async function useBackend(_choice: BackendChoice): Promise<Backend> {
  await import('@tensorflow/tfjs-backend-wasm');
  await tf.setBackend('wasm');
  return { name: 'wasm', reason: 'it needs no native code' };
}
