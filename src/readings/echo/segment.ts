/** In `keys`, a row that is no echo. */
export const ODD = -1;
/** In `timesMs`, text that the decoder must read is NaN, or this if the row above has the same. */
export const AS_ABOVE = Infinity;

/** With less text per row or per value than this, a scan stops short of the end. */
const [ROW_BYTES, VALUE_BYTES] = [16, 2];

/** Copies as much as fits. `copy` and `set` move shared memory a word at a time, and `fill` with `memcpy`. */
export function copyBytes(source: Uint8Array, target: Buffer, at = 0): number {
  const length = Math.min(source.length, target.length - at);
  if (length > 0) target.fill(source.subarray(0, length), at, at + length);
  return length;
}

/** A stretch of text and what a scan has found in it, by default in memory that threads can share. */
export class Segment {
  readonly timesMs: Float64Array;
  /** Rows x values, NaN where missing. */
  readonly values: Float64Array;
  /** Per row, the number of its skeleton in the scanner that read it. */
  readonly keys: Int32Array;
  /** Per row, and for the text after the last. */
  readonly starts: Int32Array;
  readonly bytes: Buffer;

  static roomFor(size: number): number {
    return 16 * (size / ROW_BYTES) + 8 * (size / VALUE_BYTES) + size;
  }

  /** `size` is a multiple of 16. */
  constructor(
    readonly size: number,
    readonly memory: ArrayBufferLike = new SharedArrayBuffer(Segment.roomFor(size)),
    at = 0,
  ) {
    const rows = size / ROW_BYTES;
    this.timesMs = new Float64Array(memory, at, rows);
    this.keys = new Int32Array(memory, at + 8 * rows, rows);
    this.starts = new Int32Array(memory, at + 12 * rows, rows);
    this.values = new Float64Array(memory, at + 16 * rows, size / VALUE_BYTES);
    this.bytes = Buffer.from(memory, at + Segment.roomFor(size) - size, size);
  }
}
