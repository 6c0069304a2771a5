import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { hasNative } from '../support/backends.js';
import { scratch } from '../support/cli.js';
import { describeGiven } from '../support/shared-data.js';

const PROGRAM = `
  import * as tf from '@tensorflow/tfjs-core';
  import { useBackend } from './dist/math/backend.js';
  await useBackend('node');
  const [a, b] = [tf.ones([210, 12]), tf.ones([12, 2048])];
  const sums = Array.from({ length: 400 }, () => tf.tidy(() => tf.mean(tf.matMul(tf.transpose(a), tf.matMul(a, b))).arraySync()));
  console.log([...new Set(sums.map((sum) => Math.round(sum / 10)))].join());`;

describeGiven(hasNative, 'tfjs-node (npm run setup:native)', 'the node backend', () => {
  it('multiplies correctly under a hail of signals, as a profiler sends them', () => {
    const flags = ['--cpu-prof', '--cpu-prof-interval=100', `--cpu-prof-dir=${scratch()()}`, '--input-type=module'];
    expect(execFileSync(process.execPath, [...flags, '--eval', PROGRAM], { encoding: 'utf8' })).toBe('252\n');
  });
});
