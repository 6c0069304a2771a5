import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { canRun, run, SetupError } from './run.js';

export const RELEASES = { tfjsNode: '4.22.0', tensorflow: '2.18.1', nodeApiHeaders: '1.5.0' };

// The C library does not use Python, so one wheel, pinned by its hash, serves whichever Python runs pip.
const WHEEL_TAGS = ['--python-version', '3.11', '--platform', 'manylinux2014_x86_64', '--only-binary', ':all:'];
const WHEEL_SHA256 = '810c75d7149d2da0cb2092187817b0dcabb80728ca9f9cf3a61f3f42fadd1298';
const LIBRARIES = ['libtensorflow_cc.so.2', 'libtensorflow_framework.so.2'];
const LICENCES = ['THIRD_PARTY_NOTICES.txt', 'include/LICENSE'];
const HEADERS = ['tensorflow/c/', 'tensorflow/core/platform/', 'tsl/', 'xla/tsl/'];
const NAPI_VERSION = 8;

// Arguments: the archive, the destination, and the prefixes of the members to extract.
const UNZIP = `
import sys, zipfile
wheel = zipfile.ZipFile(sys.argv[1])
wheel.extractall(sys.argv[2], [name for name in wheel.namelist() if name.startswith(tuple(sys.argv[3:]))])`;

const python = process.env.PYTHON || 'python3';
const compiler = process.env.CXX || 'c++';

/** Names everything that is missing at once, before anything is downloaded. */
export function checkPrerequisites() {
  const isMusl = process.platform === 'linux' && !process.report.getReport().header.glibcVersionRuntime;
  const platform = `${process.platform} ${process.arch}${isMusl ? ' without glibc' : ''}`;
  if (platform !== 'linux x64') {
    throw new SetupError(`This setup needs Linux on x64 with glibc, and this machine is ${platform}.`);
  }
  const missing = [
    [python, ['-m', 'pip', '--version'], `pip for ${python} (Debian: apt install python3-pip; or set PYTHON)`],
    [compiler, ['--version'], `the C++ compiler ${compiler} (Debian: apt install g++; or set CXX)`],
    ['npm', ['--version'], 'npm on the PATH'],
  ].filter(([program, args]) => !canRun(program, args));
  if (missing.length > 0) {
    throw new SetupError(['This setup needs:', ...missing.map(([, , advice]) => `  ${advice}`)].join('\n'));
  }
}

/** Works in the empty folder `scratch`, and returns the folder in it whose node_modules holds a complete tfjs-node. */
export function build(scratch, report) {
  const folder = join(scratch, 'build');
  const tfjsNode = join(folder, 'node_modules/@tensorflow/tfjs-node');

  report(`[1/3] Fetching @tensorflow/tfjs-node ${RELEASES.tfjsNode} with npm`);
  installPackage(folder, `@tensorflow/tfjs-node@${RELEASES.tfjsNode}`);
  removeSourceMaps(folder);
  const nodeHeaders = findNodeHeaders(scratch);

  report(`[2/3] Fetching tensorflow-cpu ${RELEASES.tensorflow} with pip (230 MB)`);
  const tensorflow = unpackWheel(downloadWheel(scratch), scratch);
  keepLibraries(tensorflow, join(tfjsNode, 'deps/lib'));

  report('[3/3] Compiling the binding');
  compileBinding(tfjsNode, [nodeHeaders, join(tensorflow, 'include')]);
  return folder;
}

function installPackage(folder, spec) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  // A setup run by a global install's script would otherwise inherit npm_config_global.
  const options = ['--prefix', folder, '--global=false', '--ignore-scripts', '--no-audit', '--no-fund', '--save-exact'];
  run(`npm could not fetch ${spec}`, 'npm', ['install', ...options, spec]);
}

/** They are more than half of what npm installs. */
function removeSourceMaps(folder) {
  for (const name of readdirSync(folder, { recursive: true })) {
    if (name.endsWith('.js.map')) rmSync(join(folder, name));
  }
}

/** Official Node builds carry their headers; some distributions package them apart. */
function findNodeHeaders(scratch) {
  const local = join(dirname(process.execPath), '../include/node');
  if (existsSync(join(local, 'node_api.h'))) return local;
  const folder = join(scratch, 'headers');
  installPackage(folder, `node-api-headers@${RELEASES.nodeApiHeaders}`);
  return join(folder, 'node_modules/node-api-headers/include');
}

function downloadWheel(scratch) {
  const requirement = `tensorflow-cpu==${RELEASES.tensorflow}`;
  const requirements = join(scratch, 'requirements.txt');
  writeFileSync(requirements, `${requirement} --hash=sha256:${WHEEL_SHA256}\n`);
  const options = ['--no-deps', ...WHEEL_TAGS, '--dest', scratch, '--requirement', requirements];
  run(`pip could not fetch ${requirement}`, python, ['-m', 'pip', 'download', ...options]);
  const wheel = readdirSync(scratch).find((name) => name.endsWith('.whl'));
  return join(scratch, wheel);
}

function unpackWheel(wheel, scratch) {
  const members = [...LIBRARIES, ...LICENCES, ...HEADERS.map((prefix) => `include/${prefix}`)];
  const prefixes = members.map((member) => `tensorflow/${member}`);
  run('The wheel could not be unpacked', python, ['-c', UNZIP, wheel, scratch, ...prefixes]);
  return join(scratch, 'tensorflow');
}

function keepLibraries(tensorflow, destination) {
  mkdirSync(destination, { recursive: true });
  for (const name of [...LIBRARIES, ...LICENCES]) {
    renameSync(join(tensorflow, name), join(destination, name.replace('include/', '')));
  }
}

/** Two source files on Node-API need no node-gyp or make, and the result loads in every Node release. */
function compileBinding(tfjsNode, includes) {
  const output = join(tfjsNode, `lib/napi-v${NAPI_VERSION}/tfjs_binding.node`);
  mkdirSync(dirname(output), { recursive: true });
  run('The binding did not compile', compiler, [
    ...['-std=c++17', '-O2', '-w', '-shared', '-fPIC', '-o', output],
    ...[`-DNAPI_VERSION=${NAPI_VERSION}`, '-DNODE_GYP_MODULE_NAME=tfjs_binding'],
    ...includes.map((folder) => `-I${folder}`),
    ...['tfjs_backend.cc', 'tfjs_binding.cc'].map((name) => join(tfjsNode, 'binding', name)),
    ...[`-L${join(tfjsNode, 'deps/lib')}`, ...LIBRARIES.map((name) => `-l:${name}`)],
    // Relative to the binding, so that the folder can be moved or copied into an image.
    '-Wl,-rpath,$ORIGIN/../../deps/lib',
  ]);
}
