// Prints the accuracy tables as Markdown: npm run bench:accuracy [-- SECTION... --seeds N --backend auto|node|wasm]
// A section is a file in this folder whose default export is `async ({ seeds }) => {}`; `seeds` is their number.
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { useBackend } from '../../../dist/math/backend.js';

const sections = readdirSync(import.meta.dirname)
  .filter((file) => /^[\w-]+\.js$/.test(file) && file !== basename(import.meta.filename))
  .map((file) => basename(file, '.js'));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: 'string', default: '20' }, backend: { type: 'string', default: 'auto' } },
});
const seeds = Number(values.seeds);
if (!Number.isInteger(seeds) || seeds < 1 || positionals.some((name) => !sections.includes(name))) {
  console.error(`Usage: npm run bench:accuracy -- [${sections.join('|')}]... [--seeds N] [--backend auto|node|wasm]`);
  process.exit(2);
}

const backend = await useBackend(values.backend);
console.log(`# Accuracy\n\nMeans over ${seeds} seeds, on the ${backend.name} backend.`);
for (const name of positionals.length > 0 ? positionals : sections) {
  console.log(`\n## ${name}`);
  const { default: section } = await import(`./${name}.js`);
  await section({ seeds });
}
