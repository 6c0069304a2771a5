import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeState, encodeState } from '../connectors/state/encoding.js';
import { InputError, messageOf } from '../errors.js';
import type { Block, Layout } from './block.js';
import type { Coder, Codes, Coding } from './coder.js';

/*
 * The files of an archive, which every later release must read. docs/similar.md describes them.
 *
 * Only the manifest is ever replaced, and only what it names counts. Readers therefore need no lock, and a writer that
 * dies leaves nothing half done.
 */

export const ARCHIVE_VERSION = 1;
export const MANIFEST = 'manifest';
export const DATA_FILE = /^(?:windows|encoder)-\d+$/;

export const segmentName = ({ first }: Pick<Segment, 'first'>) => `windows-${first}`;
export const encoderName = ({ serial }: Pick<Trained, 'serial'>) => `encoder-${serial}`;

/** A file of blocks, which are numbered from `first`. Bytes past `bytes` were never committed. */
export interface Segment {
  readonly first: number;
  readonly blocks: number;
  readonly bytes: number;
  /** The numbers of those that have left the archive. */
  readonly dropped: readonly number[];
}

export interface Trained {
  readonly serial: number;
  /** A digest of the method, its parameters and the tags. */
  readonly recipe: string;
  /** How many station-windows it could learn from, and how many more have come since. */
  readonly seen: number;
  readonly unseen: number;
}

export interface Manifest {
  readonly archive: number;
  /** Set by the first window. */
  readonly layout?: Layout;
  readonly limit: number;
  readonly retentionMs: number;
  readonly nextBlock: number;
  readonly nextEncoder: number;
  readonly segments: readonly Segment[];
  readonly encoder?: Trained;
}

/** `codes` are by the encoder of the time, if there was one. */
export interface BlockRecord {
  readonly serial: number;
  readonly block: Block;
  readonly codes?: Codes;
}

/** An encoder, with its codes for the blocks that came before it. */
export interface EncoderRecord {
  readonly coder: Coder;
  readonly codes: ReadonlyMap<number, Codes>;
}

/** An archive at one moment. */
export interface Contents {
  readonly manifest: Manifest;
  /** Ascending by the end of their window. */
  readonly blocks: readonly Block[];
  readonly serials: WeakMap<Block, number>;
  readonly coding?: Coding;
}

const damaged = (folder: string, cause: string) =>
  new InputError(
    `The archive ${folder} is damaged: ${cause}. It was left as it is; restore it, or start afresh with a new --archive.`,
  );

/** The state's encoding and lock speak of their own flags. */
export function inArchiveWords(error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  return new InputError(error.message.replace(/--state( or --kafka-group)?(?=( folder)?\.$)/, '--archive'));
}

export function encodeRecord(record: BlockRecord): Buffer {
  const bytes = encodeState(record);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytes.length);
  return Buffer.concat([length, bytes]);
}

function decode<Value>(bytes: Buffer, folder: string, name: string): Value {
  try {
    return decodeState(bytes, `The archive's file ${join(folder, name)}`);
  } catch (error) {
    throw inArchiveWords(error);
  }
}

/** Undefined if there is no such file. */
function readIfPresent(folder: string, name: string): Promise<Buffer | undefined> {
  return readFile(join(folder, name)).catch((error) => {
    if (error.code === 'ENOENT') return undefined;
    throw new InputError(`Cannot read the archive ${folder} (${messageOf(error)}). Check --archive.`);
  });
}

/** Reads and checks everything. Undefined if the folder holds no archive. */
export async function readContents(folder: string): Promise<Contents | undefined> {
  // Listed first, as a writer that starts meanwhile makes the manifest before any other file.
  const names = await readdir(folder).catch((): string[] => []);
  let bytes = await readIfPresent(folder, MANIFEST);
  if (!bytes && !names.some((name) => DATA_FILE.test(name))) return undefined;
  while (bytes) {
    const contents = await readNamed(folder, checkVersion(decode(bytes, folder, MANIFEST), folder));
    if ('manifest' in contents) return contents;
    // A writer deletes a file only after committing a manifest without it.
    const latest = await readIfPresent(folder, MANIFEST);
    if (latest?.equals(bytes)) throw damaged(folder, `${contents.missing} is missing`);
    bytes = latest;
  }
  throw damaged(folder, 'its manifest is missing');
}

function checkVersion(manifest: Manifest | undefined, folder: string): Manifest {
  if (typeof manifest?.archive !== 'number') throw damaged(folder, 'its manifest is that of something else');
  if (manifest.archive <= ARCHIVE_VERSION) return manifest;
  throw new InputError(
    `The archive ${folder} has format version ${manifest.archive}, from a newer curvestream; this one reads up to ` +
      `version ${ARCHIVE_VERSION}. It was left as it is; upgrade curvestream.`,
  );
}

async function readNamed(folder: string, manifest: Manifest): Promise<Contents | { missing: string }> {
  let encoder: EncoderRecord | undefined;
  if (manifest.encoder) {
    const name = encoderName(manifest.encoder);
    const bytes = await readIfPresent(folder, name);
    if (!bytes) return { missing: name };
    encoder = decode(bytes, folder, name);
  }
  const records: BlockRecord[] = [];
  for (const segment of manifest.segments) {
    const bytes = await readIfPresent(folder, segmentName(segment));
    if (!bytes) return { missing: segmentName(segment) };
    records.push(...recordsIn(bytes, segment, folder));
  }
  shareNames(records);
  return {
    manifest,
    blocks: records.map(({ block }) => block).sort((a, b) => a.endMs - b.endMs),
    serials: new WeakMap(records.map(({ block, serial }) => [block, serial])),
    coding: encoder && codingOf(encoder, records, folder),
  };
}

function* recordsIn(bytes: Buffer, segment: Segment, folder: string): Generator<BlockRecord> {
  const name = segmentName(segment);
  if (bytes.length < segment.bytes) throw damaged(folder, `${name} has ${bytes.length} of its ${segment.bytes} bytes`);
  const dropped = new Set(segment.dropped);
  for (let serial = segment.first, at = 0; serial < segment.first + segment.blocks; serial++) {
    const end = at + 4 <= segment.bytes ? at + 4 + bytes.readUInt32LE(at) : Infinity;
    const record = end <= segment.bytes ? decode<BlockRecord>(bytes.subarray(at + 4, end), folder, name) : undefined;
    if (record?.serial !== serial) throw damaged(folder, `${name} does not hold the windows that the manifest lists`);
    if (!dropped.has(serial)) yield record;
    at = end;
  }
}

/** Equal lists of names become one object, which saves memory and lets a search tell by identity that they are equal. */
function shareNames(records: BlockRecord[]): void {
  const lists = new Map<string, readonly string[]>();
  const share = (names: readonly string[]) => {
    const key = JSON.stringify(names);
    if (!lists.has(key)) lists.set(key, names);
    return lists.get(key) ?? names;
  };
  for (const [at, { block, ...rest }] of records.entries()) {
    records[at] = { ...rest, block: { ...block, stations: share(block.stations), variables: share(block.variables) } };
  }
}

function codingOf({ coder, codes: earlier }: EncoderRecord, records: readonly BlockRecord[], folder: string): Coding {
  const codes = new WeakMap<Block, Codes>();
  for (const record of records) {
    const own = earlier.get(record.serial) ?? record.codes;
    if (own?.version !== coder.version) throw damaged(folder, 'it has codes that its encoder did not make');
    codes.set(record.block, own);
  }
  return { coder, codes };
}
