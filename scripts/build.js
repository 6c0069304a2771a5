// Compiles src/ into dist/, and bundles the live page into dist/page/.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { buildKernels } from './build-kernels.js';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const folderOf = (name) => dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
const read = (...parts) => readFileSync(join(...parts), 'utf8');

function compile() {
  const tsc = [path('node_modules/typescript/bin/tsc'), '--project', path('tsconfig.json')];
  const { status } = spawnSync(process.execPath, tsc, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  chmodSync(path('dist/cli/main.js'), 0o755);
}

async function bundlePage() {
  const source = path('src/monitoring/page');
  // Every copy of the page, such as a report, carries the licences of the libraries in it.
  const licences = ['preact', 'uplot'].map((name) => `/*! ${name}\n${read(folderOf(name), 'LICENSE')}*/`);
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
await bundlePage();
