import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import * as tf from '@tensorflow/tfjs-core';
import { afterAll, describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { useBackend } from '../../src/math/backend.js';
import { describeOnBackends, hasNative } from '../support/backends.js';
import { describeGiven } from '../support/shared-data.js';

const root = resolve(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'curvestream-backend-'));
afterAll(() => rmSync(scratch, { recursive: true }));

// Loading tfjs-node in this process has set TF_* variables, which a fresh process must come to by itself.
const cleanEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(TF|CURVESTREAM)_/.test(name)));

function runNode(args, { cwd, env }) {
  return spawnSync(process.execPath, args, { cwd, env: { ...cleanEnv, ...env }, encoding: 'utf8', timeout: 100_000 });
}

/** A copy of the built package with no tfjs-node. `links` and `files` add to it, by path. */
function makePackage({ links = {}, files = {} } = {}) {
  const folder = mkdtempSync(join(scratch, 'package-'));
  const place = (path) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    return join(folder, path);
  };
  for (const path of ['package.json', 'dist/errors.js', 'dist/math']) {
    cpSync(join(root, path), place(path), { recursive: true });
  }
  for (const path of ['node_modules/@tensorflow/tfjs-core', 'node_modules/@tensorflow/tfjs-backend-wasm']) {
    symlinkSync(join(root, path), place(path));
  }
  for (const [path, target] of Object.entries(links)) symlinkSync(target, place(path));
  for (const [path, text] of Object.entries(files)) writeFileSync(place(path), text);
  return folder;
}

/** Runs `body` in a fresh process, which must end by itself and print nothing but what `body` returns. */
function evaluateIn(cwd, body, env) {
  const script = `
    import * as tf from '@tensorflow/tfjs-core';
    import { useBackend } from './dist/math/backend.js';
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  const { status, stdout, stderr } = runNode(['--input-type=module', '--eval', script], { cwd, env });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const INSTALLED = 'node_modules/@tensorflow/tfjs-node';
const BUILT = `tfjs-node-build/${INSTALLED}`;
const damagedInstall = {
  [`${INSTALLED}/package.json`]: '{}',
  [`${INSTALLED}/lib/napi-v8/tfjs_binding.node`]: 'cut short',
};

describeOnBackends('operations', (backend) => {
  test('run on the backend that was asked for', () => {
    expect(tf.getBackend()).toBe(backend === 'node' ? 'tensorflow' : 'wasm');
    expect(tf.tidy(() => tf.matMul([[1, 2]], [[5], [7]]).arraySync())).toEqual([[19]]);
  });
});

describe('without a working tfjs-node', () => {
  test('auto falls back and says why, node refuses, and the process keeps its own error handling', () => {
    const { auto, refusal, listeners } = evaluateIn(
      makePackage(),
      `const starting = useBackend('auto');
       process.on('uncaughtException', function ours() {});
       const auto = await starting;
       const refusal = await useBackend('node').catch(String);
       const listeners = ['uncaughtException', 'unhandledRejection'].flatMap((event) => process.listeners(event));
       return { auto, refusal, listeners: listeners.map(({ name }) => name) };`,
    );
    expect(auto).toEqual({
      name: 'wasm',
      reason: expect.stringMatching(/^tfjs-node is neither installed nor built.*$/),
    });
    expect(refusal).toMatch(/^InputError: .*neither installed nor built.*npm run setup:native/);
    expect(listeners).toEqual(['ours']);
  });

  test('the reason names the fault of each copy, on one line', () => {
    const folder = makePackage({ files: { ...damagedInstall, [`.native/${BUILT}/package.json`]: '{}' } });
    const { name, reason } = evaluateIn(folder, `return useBackend('auto');`);
    expect(name).toBe('wasm');
    expect(reason).toMatch(/^the installed tfjs-node .*tfjs_binding\.node.* the build in .*binding is missing.*$/);
  });

  test('an unknown backend is refused', async () => {
    await expect(useBackend('gpu')).rejects.toThrow(InputError);
  });
});

describeGiven(hasNative, 'tfjs-node (npm run setup:native)', 'with tfjs-node', () => {
  const workingCopy = async () => (await useBackend('node')).reason.split('loaded from ')[1];

  // A long inner dimension is what TensorFlow splits between threads.
  const longProduct = `
    const waves = (shape) => tf.sin(tf.reshape(tf.range(0, shape[0] * shape[1]), shape));
    const product = tf.matMul(waves([4, 20000]), waves([20000, 4])).arraySync();`;

  test('either copy loads silently, wasm loads neither, and two processes give the same bits', async () => {
    const body = `
      const isLoaded = () => process.report.getReport().sharedObjects.some((path) => path.includes('tensorflow'));
      await useBackend('wasm');
      const loaded = [isLoaded()];
      const { name } = await useBackend('auto');
      ${longProduct}
      const util = (await import('node:module')).createRequire(process.cwd() + '/')('util');
      const isUtilIntact = util === (await import('node:util')).default;
      return { name, loaded: [...loaded, isLoaded()], top: tf.topk([1, 3, 2]).values.arraySync(), isUtilIntact, product };`;
    const copy = await workingCopy();
    const installed = evaluateIn(makePackage({ links: { [INSTALLED]: copy } }), body);
    const elsewhere = makePackage({ files: damagedInstall, links: { [`elsewhere/${BUILT}`]: copy } });
    const built = evaluateIn(elsewhere, body, { CURVESTREAM_NATIVE_DIR: 'elsewhere' });
    expect(installed).toMatchObject({ name: 'node', loaded: [false, true], top: [3], isUtilIntact: true });
    expect(built).toEqual(installed);
  });

  test('the backends agree, and tensors survive a switch', async () => {
    const x = tf.randomUniform([40, 300], 0, 1, 'float32', 1);
    const results = [];
    for (const backend of ['node', 'wasm', 'node']) {
      await useBackend(backend);
      results.push(tf.tidy(() => tf.logSumExp(tf.matMul(x, x, false, true), 1).arraySync()));
    }
    x.dispose();
    expect(results[1]).toEqual(results[0].map((value) => expect.closeTo(value, 3)));
    expect(results[2]).toEqual(results[0]);
  });

  test('of calls that overlap, the last decides', async () => {
    await Promise.all([useBackend('wasm'), useBackend('node')]);
    expect(tf.getBackend()).toBe('tensorflow');
  });
});

describe.runIf(process.platform === 'linux' && process.arch === 'x64')('setup:native', () => {
  function setUp(env) {
    const folder = mkdtempSync(join(scratch, 'native-'));
    writeFileSync(join(folder, 'mine.txt'), '');
    const outcome = runNode([join(root, 'scripts/setup-native.js')], {
      env: { CURVESTREAM_NATIVE_DIR: folder, ...env },
    });
    return { ...outcome, left: readdirSync(folder) };
  }

  test('names every missing prerequisite', () => {
    const { status, stderr } = setUp({ PATH: scratch, PYTHON: '', CXX: '' });
    expect(status).toBe(1);
    expect(stderr).toMatch(/pip for python3.*\n.*C\+\+ compiler.*\n.*npm/);
  });

  test('reports a failed download and leaves the folder as it was', () => {
    const bin = mkdtempSync(join(scratch, 'bin-'));
    const offline = '#!/bin/sh\n[ "$1" != install ] || { echo "network is down" >&2; exit 1; }\n';
    for (const name of ['npm', 'python3', 'c++']) writeFileSync(join(bin, name), offline, { mode: 0o755 });
    const { status, stderr, left } = setUp({ PATH: bin, PYTHON: '', CXX: '' });
    expect(status).toBe(1);
    expect(stderr).toMatch(/npm could not fetch @tensorflow\/tfjs-node.*\nnetwork is down/);
    expect(left).toEqual(['mine.txt']);
  });
});

const canEmulate = hasNative && process.arch === 'x64' && spawnSync('qemu-x86_64', ['--version']).status === 0;

describeGiven(canEmulate, 'tfjs-node and qemu-x86_64', 'on a processor without AVX', () => {
  test.each(['Nehalem', 'qemu64'])('auto falls back to WASM: %s', (processor) => {
    const script = `console.log((await (await import('./dist/math/backend.js')).useBackend('auto')).reason)`;
    const command = ['-cpu', processor, process.execPath, '--input-type=module', '--eval', script];
    const { signal, stdout } = spawnSync('qemu-x86_64', command, { cwd: root, env: cleanEnv, encoding: 'utf8' });
    expect([signal, stdout]).toEqual([null, 'TensorFlow needs AVX, which this processor lacks\n']);
  });
});
