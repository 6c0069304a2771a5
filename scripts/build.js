// Compiles src/ into dist/, and bundles the command into dist/cli/bundle/ and the live page into dist/page/.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { buildKernels } from './build-kernels.js';

const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const folderOf = (name) =>
  createRequire(import.meta.url)
    .resolve.paths(name)
    .map((folder) => join(folder, name))
    .find(existsSync);
const read = (...parts) => readFileSync(join(...parts), 'utf8');

function licenceOf(name) {
  const file = readdirSync(folderOf(name)).find((entry) => entry.startsWith('LICENSE'));
  return `/*! ${name}\n${read(folderOf(name), file)}*/`;
}

function compile() {
  const tsc = [path('node_modules/typescript/bin/tsc'), '--project', path('tsconfig.json')];
  const { status } = spawnSync(process.execPath, tsc, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  chmodSync(path('dist/cli/main.js'), 0o755);
}

/** Libraries that come as hundreds of modules, or that not every Node can `require`. The others stay outside. */
const BUNDLED = ['zod', 'rxjs', 'tslib', 'hyparquet', 'hysnappy'];

/** As CommonJS, which Node loads faster than modules. Each dynamic import stays a file of its own. */
async function bundleCommand() {
  const dir = path('dist/cli/bundle');
  const urlOf = (id) =>
    `module.require('url').pathToFileURL(__dirname + ${JSON.stringify(`/${relative(dir, id)}`)}).href`;
  const keepUrls = {
    name: 'keep-urls',
    transform: (code, id) => (code.includes('import.meta.url') ? code.replaceAll('import.meta.url', urlOf(id)) : null),
  };
  await build({
    input: path('dist/cli/program.js'),
    platform: 'node',
    external: (name) => !isAbsolute(name) && !name.startsWith('.') && !BUNDLED.includes(name.split('/')[0]),
    // Only this build of RxJS lets its unused operators be left out.
    resolve: { alias: { rxjs: join(folderOf('rxjs'), 'dist/esm/index.js') } },
    plugins: [keepUrls],
    output: {
      dir,
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name].cjs',
      dynamicImportInCjs: false,
    },
  });
  writeFileSync(join(dir, 'LICENSES.txt'), BUNDLED.map(licenceOf).join('\n'));
}

async function bundlePage() {
  const source = path('src/monitoring/page');
  // Every copy of the page, such as a report, carries the licences of the libraries in it.
  const licences = ['preact', 'uplot'].map(licenceOf);
  await build({
    input: join(source, 'main.tsx'),
    tsconfig: join(source, 'tsconfig.json'),
    output: { file: path('dist/page/page.js'), minify: true, postBanner: licences.join('\n') },
  });
  const styles = ['base', 'layout', 'panels'].map((name) => read(source, `styles/${name}.css`));
  writeFileSync(path('dist/page/page.css'), [read(folderOf('uplot'), 'dist/uPlot.min.css'), ...styles].join('\n'));
}

rmSync(path('dist'), { recursive: true, force: true });
compile();
await buildKernels();
await bundleCommand();
await bundlePage();
