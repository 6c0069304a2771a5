// Compiles the AssemblyScript in src/**/*.simd.ts into dist/math/: with SIMD, and for processors without it.
// Each src/**/*.wasm.ts becomes a module of its own.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';

const root = join(import.meta.dirname, '..');
const read = (name) => readFileSync(join(root, name), 'utf8');
const { version } = createRequire(import.meta.url)('assemblyscript/package.json');

// Warning 112 is of vectors that are passed to JavaScript, which only the inlined functions of lanes.simd.ts could do.
const OPTIONS = ['-O3', '--runtime', 'stub', '--noAssert', '--initialMemory', '1', '--disableWarning', '112'];
const VARIANTS = [
  { lanes: 4, file: 'lanes.simd.ts', features: ['--enable', 'simd'] },
  { lanes: 1, file: 'one-lane.simd.ts', features: [] },
];

export async function buildKernels() {
  const sources = globSync('src/**/*.simd.ts', { cwd: root }).sort();
  const entries = sources.filter((name) => !VARIANTS.some(({ file }) => name === `src/math/${file}`));
  for (const { lanes, file, features } of VARIANTS) {
    await build(`dist/math/lanes-${lanes}.wasm`, [...entries, ...OPTIONS, ...features], sources, file);
  }
  for (const name of globSync('src/**/*.wasm.ts', { cwd: root })) {
    await build(name.replace(/^src(.*)\.ts$/, 'dist$1'), [name, ...OPTIONS], [name]);
  }
}

/** The compiler takes several times as long as the rest of the build, so its work is kept. */
async function build(target, args, sources, lanesFile) {
  const key = createHash('sha256').update(JSON.stringify([version, args, sources.map(read)]));
  const kept = join(root, `.cache/kernels/${key.digest('hex')}.wasm`);
  if (!existsSync(kept)) {
    mkdirSync(join(kept, '..'), { recursive: true });
    writeFileSync(kept, await compile(args, lanesFile));
  }
  writeFileSync(join(root, target), readFileSync(kept));
}

async function compile(args, lanesFile) {
  const { main } = await import('assemblyscript/asc');
  let code;
  const { error } = await main([...args, '--outFile', 'kernels.wasm'], {
    stderr: process.stderr,
    readFile: (name) => (/\.(?:simd|wasm)\.ts$/.test(name) ? read(name.replace('lanes.simd.ts', lanesFile)) : null),
    writeFile(_, contents) {
      code = contents;
    },
  });
  if (error) throw error;
  return code;
}
