import { constants } from 'node:fs';
import { open, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { encodeState } from '../connectors/state/encoding.js';
import { DATA_FILE, encoderName, MANIFEST, type Manifest, type Segment, segmentName } from './format.js';

const SEGMENT_BYTES = 8 * 2 ** 20;
const SEGMENT_BLOCKS = 1024;

/** Makes the file end with `bytes` at `position`, and waits for the disk. */
async function writeAt(path: string, bytes: Buffer, position: number): Promise<void> {
  const file = await open(path, constants.O_WRONLY | constants.O_CREAT);
  try {
    for (let done = 0; done < bytes.length; ) {
      done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
    }
    await file.truncate(position + bytes.length);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** Makes new names in a folder last. Windows cannot open a folder to do that. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

/** Writes a data file from `position` on. It is part of the archive once a manifest says so. */
export async function writeData(folder: string, name: string, bytes: Buffer, position = 0): Promise<void> {
  await writeAt(join(folder, name), bytes, position);
  if (position === 0) await syncFolder(folder);
}

/** Writes the records of the next blocks, and returns the manifest that would commit them. */
export async function appendRecords(folder: string, manifest: Manifest, records: readonly Buffer[]): Promise<Manifest> {
  const segments = [...manifest.segments];
  let { nextBlock } = manifest;
  const pending = new Map<number, { position: number; parts: Buffer[] }>();
  for (const record of records) {
    const last = segments.at(-1);
    const segment = last && takes(last, nextBlock) ? last : { first: nextBlock, blocks: 0, bytes: 0, dropped: [] };
    if (segment === last) segments.pop();
    segments.push({ ...segment, blocks: segment.blocks + 1, bytes: segment.bytes + record.length });
    const write = pending.get(segment.first) ?? { position: segment.bytes, parts: [] };
    write.parts.push(record);
    pending.set(segment.first, write);
    nextBlock++;
  }
  for (const [first, { position, parts }] of pending) {
    await writeData(folder, segmentName({ first }), Buffer.concat(parts), position);
  }
  return { ...manifest, segments, nextBlock };
}

/** A segment that has lost a block takes no more, so that it is deleted in the end, however small the archive. */
function takes({ first, blocks, bytes, dropped }: Segment, serial: number): boolean {
  return first + blocks === serial && blocks < SEGMENT_BLOCKS && bytes < SEGMENT_BYTES && dropped.length === 0;
}

export function withoutBlocks(manifest: Manifest, serials: readonly number[]): Manifest {
  const segments = manifest.segments.map((segment) => {
    const own = serials.filter((serial) => serial >= segment.first && serial < segment.first + segment.blocks);
    return { ...segment, dropped: [...segment.dropped, ...own] };
  });
  return { ...manifest, segments: segments.filter(({ blocks, dropped }) => dropped.length < blocks) };
}

/** Replaces the manifest in one step, then deletes the data files that it does not name. */
export async function commit(folder: string, manifest: Manifest): Promise<void> {
  const draft = join(folder, `${MANIFEST}.new`);
  await writeAt(draft, encodeState(manifest), 0);
  await rename(draft, join(folder, MANIFEST));
  await syncFolder(folder);
  const named = new Set([...manifest.segments.map(segmentName), manifest.encoder && encoderName(manifest.encoder)]);
  for (const name of await readdir(folder)) {
    if (DATA_FILE.test(name) && !named.has(name)) await rm(join(folder, name), { force: true });
  }
}
