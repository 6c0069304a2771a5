// Scans long, damaged inputs, on this thread and on two others. Each must give just what the decoder gives alone.
// Usage: node test/fuzz/echoes.js [SECONDS [SEED [FIRST_CASE]]]
import { deepStrictEqual } from 'node:assert';
import { Scanners } from '../../dist/connectors/files/scanners.js';
import { decodeWith, LONG_INPUTS, longInput } from '../support/echoes.js';
import { randomFor } from './mutations.js';

const [seconds = 60, seed = 1, first = 0] = process.argv.slice(2).map(Number);
const pools = [new Scanners(1, 2048), new Scanners(2, 4096, 2)];
let number = first;
process.on('exit', (code) =>
  console.log(`Seed ${seed}: ${code ? `case ${number} differs` : `${number - first} inputs read alike with scans`}.`),
);
for (const endMs = Date.now() + 1000 * seconds; Date.now() < endMs; number++) {
  const random = randomFor(seed, number);
  const input = longInput(random.pick(Object.keys(LONG_INPUTS)), random, { isDamaged: random.below(4) > 0 });
  const plain = await decodeWith(input);
  for (const scanners of pools) deepStrictEqual(await decodeWith(input, scanners), plain);
}
for (const scanners of pools) scanners.close();
