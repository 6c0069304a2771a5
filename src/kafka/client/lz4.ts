import lz4 from 'lz4js';

const MAGIC = 0x184d2204;
/** The bits of a frame's flags. */
const [DICTIONARY, CONTENT_CHECKSUM, CONTENT_SIZE, BLOCK_CHECKSUMS] = [0x01, 0x04, 0x08, 0x10];
const STORED = 0x8000_0000;

/**
 * Reads LZ4 frames. lz4js decodes the blocks only: it looks for a block's checksum in front of the block, where the
 * format has it behind. The checksums are passed over, as a record batch has its own.
 */
export function unlz4(bytes: Buffer): Uint8Array {
  let [output, length] = [Buffer.alloc(0), 0];
  for (let at = 0; at < bytes.length; ) {
    const flags = bytes[at + 4];
    if (bytes.readUInt32LE(at) !== MAGIC || flags & DICTIONARY) throw new Error('It is no plain LZ4 frame');
    const blockLimit = 1 << (8 + 2 * ((bytes[at + 5] >> 4) & 7));
    at += flags & CONTENT_SIZE ? 15 : 7;
    for (let head = bytes.readUInt32LE(at); head !== 0; head = bytes.readUInt32LE(at)) {
      const [start, size] = [at + 4, head % STORED];
      // A byte of a block stands for at most 255.
      const limit = length + Math.min(blockLimit, 255 * size);
      // A block may refer to those before it, so all share one buffer.
      if (limit > output.length) output = Buffer.concat([output], 2 * limit);
      if (head >= STORED) length += bytes.copy(output, length, start, start + size);
      else length = lz4.decompressBlock(bytes, output, start, size, length);
      if (length > limit) throw new Error('An LZ4 block is longer than its frame allows');
      at = start + size + (flags & BLOCK_CHECKSUMS ? 4 : 0);
    }
    at += flags & CONTENT_CHECKSUM ? 8 : 4;
  }
  return output.subarray(0, length);
}
