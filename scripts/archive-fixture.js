// Saves a simulated network's archive in the current format, as test/fixtures/archive-VERSION. Build first.
// Once a format has been released its fixture stays as it is: it stands for the archives that users have.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { from, lastValueFrom } from 'rxjs';
import { ARCHIVE_VERSION } from '../dist/archive/format.js';
import { openArchive, windowReadings, writeArchive, writeTo } from '../dist/index.js';
import { SimulatedNetwork } from '../dist/simulation/network.js';

const root = join(import.meta.dirname, `../test/fixtures/archive-${ARCHIVE_VERSION}`);
const folder = join(root, 'folder');
rmSync(root, { recursive: true, force: true });

const writer = await writeArchive(folder, { archiveBasis: 6, archiveParam: { bits: 16 } });
const readings = from(new SimulatedNetwork({ stations: 12, variables: 2 }).batches(8 * 24));
const frames = readings.pipe(windowReadings({ window: '1d', hop: '1d', bin: '1h' }));
await lastValueFrom(frames.pipe(writeTo((frame) => writer.append(frame))));
await writer.close();

// So short a list makes the answer depend on the stored codes.
const [options, query] = [
  { method: 'itq', shortlist: 5 },
  { station: 'sim-04', count: 5 },
];
const archive = await openArchive(folder, options);
const expected = { size: archive.size, options, query, matches: await archive.similar(query) };
writeFileSync(join(root, 'expected.json'), `${JSON.stringify(expected)}\n`);
