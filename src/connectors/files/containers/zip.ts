import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { Unreadable } from '../file.js';
import { type Container, checkUnpacked, damaged } from './container.js';

const WHAT = 'archive or workbook';
const MOST_ENTRIES = 100_000;
const [STORED, DEFLATED] = [0, 8];

async function opened(container: Container): Promise<ZipFile> {
  const stored = await container.load();
  // yauzl stops an entry that grows past its stated size, so those sizes can be trusted.
  const options = { autoClose: false, validateEntrySizes: true };
  return typeof stored === 'string' ? yauzl.openPromise(stored, options) : yauzl.fromBufferPromise(stored, options);
}

/** A zip archive, which is open only while an entry is read. Nothing is written to disk. */
export class Zip {
  readonly names: readonly string[];

  private constructor(
    private readonly container: Container,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {
    this.names = [...entries.keys()];
  }

  static async open(container: Container): Promise<Zip> {
    const entries = new Map<string, Entry>();
    let archive: ZipFile | undefined;
    let bytes = 0;
    try {
      archive = await opened(container);
      if (archive.entryCount > MOST_ENTRIES) {
        throw new Unreadable(`${container.file.label}: it holds over ${MOST_ENTRIES} files. Unpack it.`);
      }
      for await (const entry of archive.eachEntry()) {
        // Many programs write names in UTF-8 without saying so.
        const asUtf8 = entry.fileNameRaw.toString().replaceAll('\\', '/');
        entries.set(asUtf8.includes('\ufffd') ? entry.fileName : asUtf8, entry);
        bytes += entry.uncompressedSize;
        checkUnpacked(bytes, container);
      }
    } catch (error) {
      throw damaged(container, WHAT, error);
    } finally {
      archive?.close();
    }
    return new Zip(container, entries);
  }

  sizeOf(name: string): number {
    return this.entries.get(name)?.uncompressedSize ?? 0;
  }

  async *read(name: string, onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
    const entry = this.entries.get(name);
    let archive: ZipFile | undefined;
    try {
      if (!entry) throw new Error(`${name} is missing`);
      if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
        const what = entry.isEncrypted() ? 'has a password' : 'is packed by another method than deflate';
        throw new Unreadable(`${this.container.file.label}: it ${what}. Unpack it.`);
      }
      archive = await opened(this.container);
      let checksum = 0;
      for await (const chunk of await archive.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        onRead?.(chunk.length);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error(`the checksum of ${name} is wrong`);
    } catch (error) {
      throw damaged(this.container, WHAT, error);
    } finally {
      archive?.close();
    }
  }
}
