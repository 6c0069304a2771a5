import { gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import { snappyUncompressor } from 'hysnappy';
import { unlz4 } from './lz4.js';

/** Java clients wrap Snappy blocks in snappy-java's stream format; librdkafka sends one bare block. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

let uncompress: ReturnType<typeof snappyUncompressor> | undefined;

/** A block starts with its uncompressed length, as a base-128 varint. */
function unsnappyBlock(block: Buffer): Uint8Array {
  let length = 0;
  for (let index = 0; index === 0 || block[index - 1] & 0x80; index++) length += (block[index] & 0x7f) * 128 ** index;
  uncompress ??= snappyUncompressor();
  return uncompress(block, length);
}

function unsnappy(bytes: Buffer): Uint8Array {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return unsnappyBlock(bytes);
  const blocks: Uint8Array[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(unsnappyBlock(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** In the order of the numbers that Kafka gives them: none, gzip, snappy, lz4, zstd. */
const CODECS: readonly ((bytes: Buffer) => Uint8Array)[] = [
  (bytes) => bytes,
  gunzipSync,
  unsnappy,
  unlz4,
  (bytes) => unzstd(bytes),
];

export function decompress(codec: number, bytes: Buffer): Buffer {
  if (codec >= CODECS.length) throw new Error(`Its codec has the unknown number ${codec}`);
  const { buffer, byteOffset, byteLength } = CODECS[codec](bytes);
  return Buffer.from(buffer, byteOffset, byteLength);
}
