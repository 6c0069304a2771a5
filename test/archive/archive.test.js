import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readContents } from '../../src/archive/format.js';
import { decodeState, encodeState } from '../../src/connectors/state/encoding.js';
import { openArchive, writeArchive } from '../../src/index.js';
import { seededRandom } from '../../src/math/random.js';
import { retrievalMethods } from '../../src/methods/retrieval/catalog.js';
import { readingsOf } from '../../src/readings/collect.js';
import { ndjson } from '../kafka/streams.js';
import { runCli, scratch, startCli } from '../support/cli.js';
import { DAY, HOUR, simulate } from '../support/frames.js';

const SPEC = { windowMs: DAY, hopMs: DAY / 2, binMs: HOUR, graceMs: 0 };
const FLAGS = ['--clusters', '3', '--window', '1d', '--hop', '12h', '--bin', '1h', '--backend', 'wasm'];
const { network, frames } = simulate({ stations: 12, variables: 2, missing: 0.1, lacking: 0 }, 12, SPEC);
const typeOf = (station) => network.stations.indexOf(station) % 3;
const endOf = ({ windowEnd }) => Date.parse(windowEnd);

async function archived(some = frames, options = {}, folder = scratch()('archive')) {
  const writer = await writeArchive(folder, options);
  try {
    for (const frame of some) await writer.append(frame);
  } finally {
    await writer.close();
  }
  return folder;
}

describe('a search', () => {
  it("finds stations of the query's type, nearest first, without its own overlapping or any later windows", async () => {
    const archive = await openArchive(await archived());
    const query = { station: 'sim-04', atMs: Date.UTC(2024, 0, 6, 3) };
    expect(archive.windowOf(query)).toMatchObject({
      windowStart: '2024-01-05T12:00:00Z',
      windowEnd: '2024-01-06T12:00:00Z',
    });
    const endMs = endOf(archive.windowOf(query));
    const [past, earlier, all] = await Promise.all(
      ['past', 'earlier', 'all'].map((among) => archive.similar({ ...query, among, count: 1000 })),
    );
    expect(
      past
        .slice(0, 3)
        .map(({ station }) => station)
        .sort(),
    ).toEqual(['sim-01', 'sim-07', 'sim-10']);
    expect(all).toEqual(all.toSorted((a, b) => a.distance - b.distance));
    expect(all).toHaveLength(archive.size - 3);
    expect(all.filter((match) => match.station === 'sim-04' && Math.abs(endOf(match) - endMs) < DAY)).toEqual([]);
    expect(past).toEqual(all.filter((match) => endOf(match) <= endMs));
    expect(earlier).toEqual(all.filter((match) => endOf(match) <= endMs - DAY));
  });

  it('finds by codes, from a short list, most of what a scan finds', async () => {
    const folder = await archived();
    const [coded, exact] = await Promise.all(
      [{ method: 'itq', shortlist: 40 }, { method: 'exact' }].map((how) => openArchive(folder, how)),
    );
    let shared = 0;
    for (const station of network.stations) {
      const truth = (await exact.similar({ station })).map(JSON.stringify);
      shared += (await coded.similar({ station })).filter((match) => truth.includes(JSON.stringify(match))).length;
    }
    expect(shared / 120).toBeGreaterThan(0.9);
  });

  it.each(retrievalMethods)('by $id finds the type of the query', async ({ id, params, needsTags }) => {
    const path = scratch({
      'tags.csv': `station,tag\n${network.stations
        .slice(0, 6)
        .map((name) => `${name},t${typeOf(name)}\n`)
        .join('')}`,
    });
    const brief = Object.entries({
      bits: 16,
      hidden: 16,
      iterations: id === 'star-shl' ? 2 : 40,
      epochs: id === 'crh' ? 40 : 1,
    });
    const param = Object.fromEntries(brief.filter(([name]) => name in params));
    const archive = await openArchive(await archived(frames.slice(0, 10)), {
      method: id,
      param,
      tags: needsTags ? path('tags.csv') : undefined,
    });
    expect((await archive.similar({ station: 'sim-10', count: 3 })).map(({ station }) => typeOf(station))).toEqual([
      1, 1, 1,
    ]);
  });

  it('names what is wrong with a query, and refuses tags of one kind', async () => {
    const folder = await archived(frames.slice(0, 3));
    const archive = await openArchive(folder);
    await expect(archive.similar({ station: 'nope' })).rejects.toThrow('no station "nope"');
    await expect(archive.similar({ station: 'sim-00', atMs: 0 })).rejects.toThrow('lie between 2024-01-01');
    await expect(openArchive(folder, { method: 'crh' })).rejects.toThrow('--tags');
    await expect(openArchive(scratch()())).rejects.toThrow('There is no archive');
    const tags = scratch({ 'tags.csv': 'station,tag\nsim-00,a\nsim-01,a\n' })('tags.csv');
    await expect((await openArchive(folder, { method: 'drsch', tags })).similar({ station: 'sim-00' })).rejects.toThrow(
      'Tag ordinary periods too',
    );
  });
});

describe('an archive', () => {
  it.each([
    [{ archiveLimit: 50 }, 4],
    [{ archiveRetention: '3d' }, 6],
  ])('keeps the newest windows within %o, also when a later run forgets to say so', async (options, kept) => {
    const folder = await archived(frames.slice(0, 10), options);
    const { blocks } = await readContents(await archived(frames.slice(10), {}, folder));
    expect(blocks.map(({ endMs }) => endMs)).toEqual(frames.slice(-kept).map(({ window }) => window.endMs));
    expect(readdirSync(folder)).not.toContain('windows-0');
  });

  it("takes no window twice, and keeps its encoder's version with the codes", async () => {
    const folder = await archived();
    const before = await readContents(folder);
    const { blocks, coding } = await readContents(await archived(frames, { archiveParam: { bits: 16 } }, folder));
    expect(blocks).toEqual(before.blocks);
    expect(coding.coder.version).not.toBe(before.coding.coder.version);
    expect(blocks.map((block) => coding.codes.get(block).version)).toEqual(blocks.map(() => coding.coder.version));
  });

  it('refuses a second writer, another layout, damage and a newer version, and is left as it was', async () => {
    const folder = await archived(frames.slice(0, 3));
    const writer = await writeArchive(folder);
    onTestFinished(() => writer.close());
    await expect(writeArchive(folder)).rejects.toThrow('in use by another curvestream');
    await writer.close();
    await expect(writer.append(frames[3])).rejects.toThrow('is closed');
    await expect(archived(frames, { archiveBasis: 5 }, folder)).rejects.toThrow('--archive-basis 12');

    async function expectRefusal(name, change, message) {
      const sound = readFileSync(`${folder}/${name}`);
      writeFileSync(`${folder}/${name}`, change(sound));
      await expect(writeArchive(folder)).rejects.toThrow(message);
      expect(readFileSync(`${folder}/${name}`)).toEqual(Buffer.from(change(sound)));
      writeFileSync(`${folder}/${name}`, sound);
    }
    await expectRefusal('windows-0', (bytes) => bytes.subarray(0, -1), 'is damaged');
    await expectRefusal('windows-0', (bytes) => bytes.with(-9, bytes.at(-9) ^ 1), 'checksum');
    await expectRefusal(
      'manifest',
      (bytes) => encodeState({ ...decodeState(bytes), archive: 2 }),
      'from a newer curvestream',
    );
    expect((await openArchive(folder)).size).toBe(36);
  });

  it('of version 1 answers as it did, and takes more windows', async () => {
    const fixture = (name) => new URL(`../fixtures/archive-1/${name}`, import.meta.url);
    const { size, options, query, matches } = JSON.parse(readFileSync(fixture('expected.json')));
    const folder = scratch()('archive');
    cpSync(fixture('folder'), folder, { recursive: true });
    expect(await (await openArchive(folder, options)).similar(query)).toEqual(matches);
    expect((await openArchive(await archived(frames.slice(-1), {}, folder))).size).toBe(size + 12);
  });
});

describe('the commands', () => {
  it('leave the windows of an unbroken run after kill -9, and search them by station and by curve', async () => {
    const path = scratch({ 'in.ndjson': ndjson([...network.batches(24 * 40)].flatMap(readingsOf)) });
    const run = (name) => [
      'run',
      path('in.ndjson'),
      ...FLAGS,
      '--archive',
      path(name),
      '--state',
      path(`${name}-state`),
      '--output',
      path(`${name}-out`),
    ];
    await runCli(run('unbroken'));
    const random = seededRandom('archive kills');
    for (const round of [1, 2]) {
      const { child, ended } = startCli(run('killed'));
      const bytes = (statSync(path('unbroken/windows-0')).size * (round + random())) / 4;
      await vi.waitUntil(
        () => existsSync(path('killed/windows-0')) && statSync(path('killed/windows-0')).size > bytes,
        { interval: 2, timeout: 100_000 },
      );
      child.kill('SIGKILL');
      await ended;
    }
    expect((await runCli(run('killed'))).code).toBe(0);
    expect((await readContents(path('killed'))).blocks).toEqual((await readContents(path('unbroken'))).blocks);

    const similar = (...args) => runCli(['similar', '--archive', path('killed'), '--count', '2', ...args]);
    const { records } = await similar('--station', 'sim-04', '--at', '2024-01-20');
    expect(records.map(({ query, rank, station }) => [query, rank, typeOf(station)])).toEqual([
      ['sim-04', 1, 1],
      ['sim-04', 2, 1],
    ]);

    const { Y, O } = frames[4].views.find(({ variable }) => variable === 'no2');
    writeFileSync(path('day.csv'), `id,${[...Y.keys()]}\nday,${Y.map((row, bin) => (O[bin][7] ? row[7] : ''))}\n`);
    const [best] = (await similar(`no2=${path('day.csv')}`)).records;
    expect([best.station, endOf(best)]).toEqual(['sim-07', frames[4].window.endMs]);
    expect(await similar()).toMatchObject({ code: 2, stderr: expect.stringContaining('--station NAME') });
  });
});
