// Usage: node probe.js FOLDER TENSORFLOW_VERSION. Fails unless the tfjs-node in FOLDER is that version and multiplies.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import util from 'node:util';

const [folder, version] = process.argv.slice(2);

// tfjs-node still calls these, which Node has deprecated or removed.
Object.assign(util, { isArray: Array.isArray, isNullOrUndefined: (value) => value === null || value === undefined });

const tf = createRequire(import.meta.url)(join(folder, 'node_modules/@tensorflow/tfjs-node'));
assert.equal(tf.backend().binding.TF_Version, version);
assert.deepEqual(tf.matMul([[1, 2]], [[3], [4]]).arraySync(), [[11]]);
