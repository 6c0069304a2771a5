const QUOTE = 0x22;

/** One row, as places in a buffer. A single instance serves row after row, so that no row allocates. */
export class Cells {
  bytes: Buffer = Buffer.alloc(0);
  /** The same bytes, to be read four at a time. */
  view: DataView = new DataView(this.bytes.buffer, 0, 0);
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  count = 0;

  /** Empties the row, and sets the buffer that its cells will lie in. */
  startIn(bytes: Buffer): void {
    this.count = 0;
    if (bytes === this.bytes) return;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  push(start: number, end: number): void {
    if (this.count === this.starts.length) this.grow();
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  /** Makes this the row of the given texts. */
  load(texts: readonly string[]): this {
    const joined = texts.join('\n');
    this.startIn(Buffer.from(joined));
    const isAscii = this.bytes.length === joined.length;
    let start = 0;
    for (const text of texts) {
      const end = start + (isAscii ? text.length : Buffer.byteLength(text));
      this.push(start, end);
      start = end + 1;
    }
    return this;
  }

  /** A cell without its padding and quoting. */
  text(column: number): string {
    if (column >= this.count) return '';
    const start = this.starts[column];
    const text = this.bytes.toString('utf8', start, this.ends[column]).trim();
    if (text.includes('"')) {
      const unescaped = this.bytes[start - 1] === QUOTE ? text.replaceAll('""', '"') : text;
      // Exports write ="007" to keep a spreadsheet from dropping the zeros.
      return /^="([^"]*)"$/.exec(unescaped)?.[1] ?? unescaped;
    }
    return text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  private grow(): void {
    const { starts, ends, count } = this;
    this.starts = new Int32Array(2 * count);
    this.ends = new Int32Array(2 * count);
    this.starts.set(starts);
    this.ends.set(ends);
  }
}
