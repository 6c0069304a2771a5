import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { legacyEncodingOf } from './legacy-encoding.js';

export const isEncoding = (name: string): boolean => iconv.encodingExists(name);

const MARKS = [
  ['utf-8', 'efbbbf'],
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
  ['gb18030', '84319533'],
] as const;

/** UTF-16 shows without a mark too: digits and separators leave every other byte zero. */
function wideEncodingOf(head: Buffer): string | undefined {
  const zeros = [0, 0];
  const length = Math.min(head.length, 1024);
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (Math.abs(even - odd) <= length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** Turns bytes into UTF-8, chunk by chunk. ASCII passes as it is, so the choice waits for the first other byte. */
export class Transcoder {
  /** Undefined while everything has been ASCII. */
  encoding: string | undefined;
  private decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  private held: Buffer = Buffer.alloc(0);
  private isStarted = false;

  constructor(
    private readonly given: string | undefined,
    private readonly notice: (message: string) => void,
  ) {}

  write(chunk: Buffer, isLast = false): Buffer {
    let bytes = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    this.held = Buffer.alloc(0);
    if (!this.isStarted) {
      if (bytes.length < 4 && !isLast) return this.hold(bytes, 0);
      bytes = this.start(bytes);
    }
    if (this.encoding === undefined && !isAscii(bytes)) {
      // A chunk may end inside a character, so it is judged up to its last space, punctuation or line break.
      const judged = isLast
        ? bytes
        : bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x30 || byte === 0x7d) + 1);
      if (isAscii(judged) && bytes.length - judged.length < 4096) return this.hold(bytes, judged.length);
      this.guess(judged);
    }
    if (!this.decoder) return bytes;
    return Buffer.from(this.decoder.write(bytes) + (isLast ? (this.decoder.end() ?? '') : ''));
  }

  private hold(bytes: Buffer, from: number): Buffer {
    this.held = Buffer.from(bytes.subarray(from));
    return bytes.subarray(0, from);
  }

  private start(bytes: Buffer): Buffer {
    this.isStarted = true;
    const [marked, mark = ''] = MARKS.find(([, hex]) => bytes.toString('hex', 0, 4).startsWith(hex)) ?? [];
    const encoding = marked ?? this.given ?? wideEncodingOf(bytes);
    if (encoding) this.use(encoding);
    return bytes.subarray(mark.length / 2);
  }

  private guess(bytes: Buffer): void {
    // One damaged line does not make a file of UTF-8 into something else.
    const others = isUtf8(bytes) ? [] : (bytes.toString().match(/[^\0-\x7f]/g) ?? []);
    const damaged = others.filter((character) => character === '\ufffd').length;
    if (damaged * 10 <= others.length) {
      this.use('utf-8');
      return;
    }
    this.use(legacyEncodingOf(bytes));
    this.notice(`The text is not UTF-8 and is read as ${this.encoding}. If names look wrong, set --encoding.`);
  }

  private use(encoding: string): void {
    this.encoding = encoding;
    if (!/^utf-?8$/i.test(encoding) && iconv.encodingExists(encoding)) this.decoder = iconv.getDecoder(encoding);
  }
}
