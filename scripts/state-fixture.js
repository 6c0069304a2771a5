// Saves a simulated network's state in the current format, as test/fixtures/state-VERSION. Build first.
// Once a format has been released its fixture stays as it is: it stands for the state that users have.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT_VERSION } from '../dist/connectors/state/encoding.js';
import { readingsOf } from '../dist/readings/collect.js';
import { SimulatedNetwork } from '../dist/simulation/network.js';
import { advance } from '../test/support/owned-network.js';

const settings = { clusters: '3', window: '1d', hop: '12h', bin: '1h', grace: '0s', backend: 'wasm' };
const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
const root = join(import.meta.dirname, '..');
const folder = join(root, `test/fixtures/state-${FORMAT_VERSION}`);

// The first station has changed sides by the time of the checkpoint, so a fresh start would give other ids.
const moves = [{ station: 0, atMs: Date.UTC(2024, 0, 3) }];
const network = new SimulatedNetwork({ stations: 12, variables: 2, missing: 0.1, moves });
const hours = [...network.batches(8 * 24 + 1)].map(readingsOf);
const [before, readings] = [hours.slice(0, -6).flat(), hours.slice(-6).flat()];

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const input = before.map((reading) => `${JSON.stringify(reading)}\n`).join('');
const command = [
  join(root, 'dist/cli/main.js'),
  'run',
  '-',
  ...flags,
  '--idle',
  '0',
  '--state',
  join(folder, 'folder'),
];
execFileSync(process.execPath, command, { input, stdio: ['pipe', 'ignore', 'inherit'] });

const chunks = new Map();
await advance(chunks, before, settings);
const write = (name, value) => writeFileSync(join(folder, name), `${JSON.stringify(value)}\n`);
write('topic.json', Object.fromEntries([...chunks].map(([key, value]) => [key, value.toString('base64')])));

const clusters = (await advance(chunks, readings, settings)).map(({ windowEnd, cluster }) => `${windowEnd} ${cluster}`);
if (clusters[0].endsWith(' 0')) throw new Error('The first station did not change sides, so the state proves nothing.');
write('sequel.json', { settings, flags, readings, clusters });
