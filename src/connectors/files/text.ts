import { constants, createReadStream, openSync, statSync } from 'node:fs';
import { open as openFile } from 'node:fs/promises';
import { Socket } from 'node:net';
import { addAbortSignal, pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../errors.js';
import type { Transcoder } from '../../readings/encoding.js';
import { type InputFile, STANDARD_INPUT, unreadable } from './file.js';

const CHUNK_BYTES = 2 ** 18;
const [LF, CR] = Buffer.from('\n\r');

/** First bytes, in hexadecimal, of files that users may take for tables. */
const OTHER_FORMATS = [
  [/^504b0304/, 'a zip archive or a workbook, which cannot come through a pipe or gzip. Name the file itself'],
  [/^50415231/, 'a Parquet file, which cannot come through a pipe or gzip. Name the file itself'],
  [/^d0cf11e0/, 'an old Excel workbook, or one with a password. Save it as .xlsx without one, or as CSV'],
  [/^(?:25504446|89504e47|ffd8ff)/, 'a PDF document or a picture. Export the readings as CSV'],
  [/^3130302c4e454d31/, 'NEM12 or NEM13 meter data, which is no table. Convert it to a row per reading'],
  [/^(?:89484446|4344460[125])/, 'an HDF or NetCDF file. Export it as CSV'],
  [
    /^(?:28b52ffd|fd377a58|425a683[1-9]3141|377abcaf)/,
    'compressed with something other than gzip. Unpack it, or pipe it in',
  ],
  [/^(?:3c3f786d6c|3c21444f43|3c21646f63|3c68746d6c)/, 'XML or a web page. Export it as CSV or JSON'],
] as const;

function open({ path, size, content }: InputFile, onRead: TextOptions['onRead']): Readable {
  if (content) return Readable.from(content(onRead), { highWaterMark: 1 });
  if (path === STANDARD_INPUT) return process.stdin;
  // A thread that waits on a pipe cannot be interrupted, and would keep the process from ending.
  if (size === undefined && process.platform === 'linux' && statSync(path).isFIFO()) {
    return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  }
  return createReadStream(path, { highWaterMark: CHUNK_BYTES });
}

/** A file's bytes in two buffers by turns: one is filled while the other is lent. Fresh ones cost more than the reading. */
async function* lentChunks(path: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const file = await openFile(path);
  const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(CHUNK_BYTES));
  const read = (turn: number) => file.read(buffers[turn % 2]).catch((error: Error) => error);
  try {
    for (let turn = 0, next = read(turn); !signal?.aborted; ) {
      const result = await next;
      if (result instanceof Error) throw result;
      if (result.bytesRead === 0) return;
      next = read(++turn);
      yield result.buffer.subarray(0, result.bytesRead);
    }
  } finally {
    await file.close();
  }
}

async function* unzipped(chunks: AsyncGenerator<Buffer>, isLent: boolean): AsyncGenerator<Buffer> {
  let head = Buffer.alloc(0);
  while (head.length < 2) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  const isZipped = head[0] === 0x1f && head[1] === 0x8b;
  async function* all() {
    yield head;
    for await (const chunk of chunks) yield isZipped && isLent ? Buffer.from(chunk) : chunk;
  }
  // The pipeline hands its errors to the stream that it returns.
  try {
    yield* isZipped ? pipeline(all(), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : all();
  } finally {
    if (isLent) await chunks.return(undefined);
  }
}

function refuseOtherFormats(head: Buffer, label: string): void {
  const [, what] = OTHER_FORMATS.find(([magic]) => magic.test(head.toString('hex', 0, 8))) ?? [];
  if (what) throw new InputError(`${label}: it is ${what}.`);
}

export interface TextOptions {
  readonly transcoder: Transcoder;
  readonly signal?: AbortSignal;
  /** Told how many bytes of the file, as stored, have been read since the last call. */
  onRead?(bytes: number): void;
}

/**
 * A file's text as UTF-8 with lines that end in LF or CRLF, chunk by chunk. A chunk holds only until the next is drawn.
 * It ends early on abort.
 */
export async function* textOf(file: InputFile, { transcoder, signal, onRead }: TextOptions): AsyncGenerator<Buffer> {
  let stream: Readable | undefined;
  async function* counted(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      if (!file.content) onRead?.(chunk.length);
      yield chunk;
    }
  }
  let isFirst = true;
  let endsLinesInCr: boolean | undefined;
  try {
    const isLent = !file.content && (file.size ?? 0) > 4 * CHUNK_BYTES;
    stream = isLent ? undefined : open(file, onRead);
    if (stream && signal) addAbortSignal(signal, stream);
    for await (const chunk of unzipped(counted(stream ?? lentChunks(file.path, signal)), isLent)) {
      if (isFirst) refuseOtherFormats(chunk, file.label);
      isFirst = false;
      const text = transcoder.write(chunk);
      endsLinesInCr ??= text.includes(LF) ? false : text.subarray(0, -2).includes(CR) || undefined;
      yield endsLinesInCr ? Buffer.from(text.map((byte) => (byte === CR ? LF : byte))) : text;
    }
    yield transcoder.write(Buffer.alloc(0), true);
  } catch (error) {
    if (!signal?.aborted) throw unreadable(file.label, error);
  } finally {
    stream?.destroy();
  }
}
