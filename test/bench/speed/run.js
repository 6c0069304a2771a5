// npm run bench [-- SECTION...]: curvestream and its peers in turns on the same cores. Prints Markdown.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { archive } from './archive.js';
import { commands } from './commands.js';
import { peer, takeTurns } from './contestants.js';
import { aimfc, beijing, window } from './fits.js';
import { health } from './health.js';
import { ingest, memory } from './ingest.js';
import { kafka } from './kafka.js';
import { printTable } from './report.js';
import { scale, scrapes } from './scale.js';

const sections = { window, aimfc, beijing, commands, scale, scrapes, ingest, kafka, memory, health, archive };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
const unknown = chosen.find((name) => !Object.hasOwn(sections, name));
if (unknown) {
  console.error(`There is no section "${unknown}". Choose from ${Object.keys(sections).join(', ')}.`);
  process.exit(2);
}

const { versions } = await takeTurns({ versions: peer('', { task: 'versions' }) }, 1);
console.log(`${cpus().length} cores of ${cpus()[0].model.trim()}; Node ${process.versions.node}; ${versions[0].text}.`);

const verdicts = [];
for (const name of chosen) {
  const folder = mkdtempSync(join(tmpdir(), 'curvestream-bench-'));
  try {
    verdicts.push(...(await sections[name]({ folder })));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
printTable('Targets', ['Measure', 'Target', 'Measured', ''], verdicts);
