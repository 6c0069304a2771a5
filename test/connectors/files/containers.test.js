import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { readInputs, scratchFiles } from '../../support/input-files.js';

const FOLDER = resolve(import.meta.dirname, '../../fixtures/containers');
const CONTAINERS = readdirSync(FOLDER).filter((name) => /\.(?:xlsx|parquet|zip)$/.test(name));
const ONE_OF_EACH = ['libreoffice.xlsx', 'duckdb-tz-zstd.parquet', 'files.zip'];
const bytesOf = (name) => readFileSync(join(FOLDER, name));
const read = (name, settings) => readInputs([join(FOLDER, name)], settings);
const file = scratchFiles();

it.each(CONTAINERS)('%s gives the readings of the same data as CSV', async (name) => {
  const [csv, container] = [await read('readings.csv'), await read(name)];
  expect(csv.lines).toHaveLength(44);
  expect(container).toMatchObject({ lines: csv.lines, problems: [] });
});

it.each([
  ['libreoffice.xlsx', '2024-03-30T13:00:00Z'],
  ['pyarrow-ms-snappy.parquet', '2024-03-30T13:00:00Z'],
  ['pyarrow-us-utc-zstd.parquet', '2024-03-30T22:00:00Z'],
  ['duckdb-tz-zstd.parquet', '2024-03-30T22:00:00Z'],
])('--timezone moves only local times: %s', async (name, time) => {
  expect((await read(name, { timezone: 'Asia/Tokyo' })).lines[0]).toBe(`${time} 007 no2 1.234`);
});

it('says which parts it left out', async () => {
  const leftOut = async (name) => (await read(name)).notices.filter((notice) => notice.startsWith('Left out'));
  expect(await leftOut('files.zip')).toEqual([
    expect.stringContaining('README.txt'),
    expect.stringContaining('stations.csv'),
  ]);
  expect(await leftOut('openpyxl.xlsx')).toEqual([expect.stringContaining('sheet "Notes"')]);
});

it('reads the parts that are named, and lists them for a wrong name', async () => {
  expect((await read('openpyxl-sheets.xlsx', { sheets: ['007', '东四'] })).lines).toHaveLength(29);
  expect((await read('files.zip', { zipEntries: 'a\\.csv' })).lines).toHaveLength(17);
  await expect(read('openpyxl.xlsx', { sheets: ['x'] })).rejects.toThrow(/not among "Notes", "Data"/);
  await expect(read('files.zip', { zipEntries: 'dat$' })).rejects.toThrow(/matches none of "README.txt"/);
});

it('takes the columns of a partitioned table from its folders', async () => {
  const folder = join(file('table'), 'network=le%20Nord');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'part-0.parquet'), bytesOf('duckdb-tz-zstd.parquet'));
  expect((await readInputs([join(folder, 'part-0.parquet')])).lines[0]).toContain('le Nord/007');
});

it.each(ONE_OF_EACH)('%s is refused when it is cut short, too large or gzipped', async (name) => {
  const bytes = bytesOf(name);
  for (const length of [4, bytes.length >> 1, bytes.length - 1]) {
    const error = await readInputs([file(name, bytes.subarray(0, length))]).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/damaged or cut short/);
  }
  await expect(read(name, { maxUnpackedBytes: 500 })).rejects.toThrow(/raise --max-unpacked-bytes/);
  await expect(readInputs([file(`${name}.gz`, gzipSync(bytes))])).rejects.toThrow(/Name the file itself/);
});

it('refuses an archive whose checksum is wrong, and does not pass over that file', async () => {
  const bytes = bytesOf('files.zip');
  bytes[bytes.lastIndexOf('PK\x01\x02') + 16] ^= 1;
  await expect(readInputs([file('a.zip', bytes)])).rejects.toThrow(/checksum of export\/b.csv/);
});

it('reads or refuses a Parquet file whichever byte of its footer is wrong, and leaves no failure uncaught', async () => {
  const sound = bytesOf('duckdb-date-and-time.parquet');
  const footerEnd = sound.length - 8;
  let refused = 0;
  for (let at = footerEnd - sound.readUInt32LE(footerEnd); at < footerEnd; at++) {
    const bytes = Buffer.from(sound);
    bytes[at] ^= 0x10;
    await readInputs([file('footer.parquet', bytes)]).catch((error) => {
      expect(error, `byte ${at}`).toBeInstanceOf(InputError);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(100);
});
