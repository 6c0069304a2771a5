import { InputError } from '../errors.js';
import { startNative } from './native.js';
import { startWasm } from './wasm.js';

export type BackendChoice = 'auto' | 'node' | 'wasm';

export interface Backend {
  readonly name: 'node' | 'wasm';
  /** Why this one runs, for the log. */
  readonly reason: string;
}

/** Up to this many, loading TensorFlow takes longer than it saves. */
const FEW_READINGS = 50_000;

let lastSwitch: Promise<unknown> = Promise.resolve();

/**
 * Loads a tfjs backend and makes it the current one, for the whole process. It may be called again, also to switch.
 * 'auto' prefers tfjs-node and falls back to WASM; 'node' throws an InputError where tfjs-node does not run.
 *
 * @param readings How many there are to fit, if that is known.
 */
export function useBackend(choice: BackendChoice, readings = Infinity): Promise<Backend> {
  // One at a time: tfjs abandons a backend that is still starting when another is asked for.
  const backend = lastSwitch.then(() => switchTo(choice, readings));
  lastSwitch = Promise.allSettled([backend]).then(() => undefined);
  return backend;
}

async function switchTo(choice: BackendChoice, readings: number): Promise<Backend> {
  if (choice === 'wasm' || (choice === 'auto' && readings <= FEW_READINGS)) {
    await startWasm();
    return {
      name: 'wasm',
      reason: choice === 'wasm' ? 'it was asked for' : 'it starts faster, and the input is small',
    };
  }
  if (choice !== 'auto' && choice !== 'node') {
    throw new InputError(`There is no backend "${choice}". Choose auto, node or wasm.`);
  }
  const native = await startNative();
  if (native.isRunning) return { name: 'node', reason: `tfjs-node works, loaded from ${native.folder}` };
  if (choice === 'node') {
    throw new InputError(
      `The node backend cannot run: ${native.cause}. ${native.isHopeless ? 'Set' : 'Build it with "npm run setup:native", or set'} --backend wasm.`,
    );
  }
  await startWasm();
  const advice = native.isHopeless ? '' : '; "npm run setup:native" builds the native backend';
  return { name: 'wasm', reason: native.cause + advice };
}
