// Compiles the AssemblyScript in src/**/*.simd.ts into dist/math/: with SIMD, and for processors without it.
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
    // The compiler takes several times as long as the rest of the build, so its work is kept.
    const args = [...entries, ...OPTIONS, ...features];
    const key = createHash('sha256').update(JSON.stringify([version, args, sources.map(read)]));
    const kept = join(root, `.cache/kernels/${key.digest('hex')}.wasm`);
    if (!existsSync(kept)) {
      mkdirSync(join(kept, '..'), { recursive: true });
      writeFileSync(kept, await compile(args, file));
    }
    writeFileSync(join(root, `dist/math/lanes-${lanes}.wasm`), readFileSync(kept));
  }
}

async function compile(args, lanesFile) {
  const { main } = await import('assemblyscript/asc');
  let code;
  const { error } = await main([...args, '--outFile', 'kernels.wasm'], {
    stderr: process.stderr,
    readFile: (name) => (name.endsWith('.simd.ts') ? read(name.replace('lanes.simd.ts', lanesFile)) : null),
    writeFile(_, contents) {
      code = contents;
    },
  });
  if (error) throw error;
  return code;
}
