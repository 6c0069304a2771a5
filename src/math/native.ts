import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import util from 'node:util';
import * as tf from '@tensorflow/tfjs-core';
import { messageOf } from '../errors.js';
import { lacksAvx } from './processor.js';

export type NativeOutcome =
  | { readonly isRunning: true; readonly folder: string }
  | { readonly isRunning: false; readonly cause: string; readonly isHopeless?: true };

const PACKAGE = '@tensorflow/tfjs-node';
const CORE = '@tensorflow/tfjs-core';
/** The name under which tfjs-node registers with tfjs. */
const BACKEND = 'tensorflow';

/** TensorFlow reads these as it loads. The user's own values win. */
const TENSORFLOW_DEFAULTS = {
  TF_CPP_MIN_LOG_LEVEL: '3',
  // Left unset, TensorFlow picks oneDNN's kernels on some processors only, and they round differently.
  TF_ENABLE_ONEDNN_OPTS: '0',
  // Its products use oneDNN all the same, whose AVX-512 kernel corrupts the heap if a signal arrives while it runs.
  TENSORFLOW_USE_CUSTOM_CONTRACTION_KERNEL: 'false',
  // Threads split sums, so the last bits of a result would depend on the number of cores.
  TF_NUM_INTRAOP_THREADS: '1',
  TF_NUM_INTEROP_THREADS: '1',
};

const require = createRequire(import.meta.url);
let running: NativeOutcome | undefined;

/** Makes tfjs-node the current backend: the one that npm installed if it works, else the one that setup:native built. */
export async function startNative(): Promise<NativeOutcome> {
  if (running) {
    await tf.setBackend(BACKEND);
    return running;
  }
  const nativeDir = resolve(
    process.env.CURVESTREAM_NATIVE_DIR || fileURLToPath(new URL('../../.native', import.meta.url)),
  );
  const candidates = [
    { name: 'the installed tfjs-node', folder: installedFolder() },
    { name: `the build in ${nativeDir}`, folder: join(nativeDir, 'tfjs-node-build/node_modules', PACKAGE) },
  ];
  const causes: string[] = [];
  for (const { name, folder } of candidates) {
    if (folder === undefined || !existsSync(folder)) continue;
    if (await lacksAvx())
      return { isRunning: false, cause: 'TensorFlow needs AVX, which this processor lacks', isHopeless: true };
    try {
      load(realpathSync(folder));
      await probe();
      running = { isRunning: true, folder };
      return running;
    } catch (error) {
      if (tf.findBackendFactory(BACKEND)) tf.removeBackend(BACKEND);
      causes.push(`${name} does not work (${messageOf(error).split('\n')[0]})`);
    }
  }
  return {
    isRunning: false,
    cause: causes.join(' and ') || `tfjs-node is neither installed nor built in ${nativeDir}`,
  };
}

function installedFolder(): string | undefined {
  try {
    return dirname(require.resolve(`${PACKAGE}/package.json`));
  } catch {
    return undefined;
  }
}

function load(folder: string): void {
  const binding = findBinding(folder);
  for (const [name, value] of Object.entries(TENSORFLOW_DEFAULTS)) process.env[name] ??= value;
  // The binding goes first: tfjs-node registers its kernels before it finds out that the binding does not load.
  require(binding);

  const resolveThere = createRequire(join(folder, 'package.json')).resolve;
  const substitutes = {
    // A second tfjs-core would bring its own engine setup, and warn about ours.
    [resolveThere(CORE)]: require(CORE),
    // It is only asked where the binding is, and uses deprecated functions that make Node 24 warn.
    [resolveThere('@mapbox/node-pre-gyp')]: { find: () => binding },
    // tfjs-node calls these two in its operations. Node 22 warns about them, and Node 23 removed the second.
    util: {
      ...util,
      isArray: Array.isArray,
      isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    },
  };
  withoutTfjsWarnings(() => requireWith(substitutes, folder));
}

function findBinding(folder: string): string {
  const lib = join(folder, 'lib');
  const builds = existsSync(lib) ? readdirSync(lib) : [];
  const binding = builds.map((build) => join(lib, build, 'tfjs_binding.node')).find(existsSync);
  if (binding === undefined) throw new Error('its native binding is missing');
  return binding;
}

/** Loads a CommonJS package with some of its imports replaced. Code that is loaded later sees the originals. */
function requireWith(substitutes: Record<string, unknown>, folder: string): void {
  const originals = Object.keys(substitutes).map((id) => [id, require.cache[id]] as const);
  for (const [id, exports] of Object.entries(substitutes)) {
    require.cache[id] = Object.assign(new Module(id), { exports, loaded: true });
  }
  try {
    require(folder);
  } finally {
    for (const [id, original] of originals) {
      if (original) require.cache[id] = original;
      else delete require.cache[id];
    }
  }
}

/** tfjs warns of every kernel that is registered twice, as when the application has a tfjs of its own. */
function withoutTfjsWarnings(action: () => void): void {
  const wasQuiet = tf.env().getBool('PROD');
  tf.env().set('PROD', true);
  try {
    action();
  } finally {
    tf.env().set('PROD', wasQuiet);
  }
}

/** A tfjs-node that loads can still throw in its first operation. */
async function probe(): Promise<void> {
  if (!(await tf.setBackend(BACKEND))) throw new Error('its backend did not start');
  const [product] = tf.tidy(() => tf.matMul([[1, 2]], [[3], [4]]).dataSync());
  if (product !== 11) throw new Error(`it computed 1 x 3 + 2 x 4 as ${product}`);
}
