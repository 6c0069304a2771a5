// Builds tfjs-node against the TensorFlow library in PyPI's wheel, for machines that tfjs-node's own download fails on.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, checkPrerequisites, RELEASES } from './native/build.js';
import { run, SetupError } from './native/run.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const report = (line) => process.stderr.write(`${line}\n`);

const nativeDir = resolve(process.env.CURVESTREAM_NATIVE_DIR || path('../.native'));
// A folder of our own, so that nothing else in a directory that the user chose is ever replaced.
const target = join(nativeDir, 'tfjs-node-build');

/** In a process of its own, because a library that does not suit the processor kills the one that loads it. */
function probe(folder) {
  run('The built binding does not work', process.execPath, [path('native/probe.js'), folder, RELEASES.tensorflow]);
}

function isBuilt() {
  if (!existsSync(target)) return false;
  try {
    probe(target);
    return true;
  } catch {
    report(`The build in ${target} is damaged or out of date; replacing it.`);
    return false;
  }
}

/** The target appears only when it is complete and works, so a failed or interrupted setup spoils nothing. */
function install() {
  checkPrerequisites();
  mkdirSync(nativeDir, { recursive: true });
  const scratch = mkdtempSync(join(nativeDir, 'unfinished-'));
  try {
    const folder = build(scratch, report);
    probe(folder);
    rmSync(target, { recursive: true, force: true });
    renameSync(folder, target);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// Ctrl-C then ends only the running step, whose failure lets `install` clear away the gigabyte it unpacked.
process.on('SIGINT', () => process.exit(130));

try {
  if (!isBuilt()) install();
  report(`tfjs-node ${RELEASES.tfjsNode} with TensorFlow ${RELEASES.tensorflow} is ready in ${nativeDir}.`);
} catch (error) {
  if (!(error instanceof SetupError || error.syscall)) throw error;
  const wayOut = error.syscall ? '\nSet CURVESTREAM_NATIVE_DIR to a writable folder with 1.5 GB free.' : '';
  report(`${error.message}${wayOut}\nWithout tfjs-node, curvestream runs on its WASM backend.`);
  process.exitCode = 1;
}
