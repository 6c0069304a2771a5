import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { LF } from '../formats/format.js';
import { longDecimalAt, POWERS } from '../values/decimal.js';
import { epochTimeAt, isoTimeAt } from '../values/time-bytes.js';
import { END, MOST_HOLES, type RowForm } from './form.js';
import { copyBytes, Segment } from './segment.js';

/** What scan.wasm.ts exports. */
interface Loop extends Record<'place' | 'use' | 'search' | 'scan', (...parameters: number[]) => number> {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
}

declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Loop };
};

/** By way of dist/, also where this file runs as source. */
const CODE = new URL('../../../dist/readings/echo/scan.wasm', import.meta.url);
const MB = 2 ** 20;

/** Addresses. Only what is touched takes memory. */
const POWERS_AT = 1024;
const HOLES_AT = 2048;
const FOUND_AT = HOLES_AT + 8 * (MOST_HOLES + 1);
const SENTINELS_AT = FOUND_AT + 8 * (MOST_HOLES + 1);
const SLOTS_AT = 2 * MB;
const STORE_AT = 10 * MB;
const SEGMENT_AT = 106 * MB;

/**
 * Numbers the skeletons of rows, and reads their holes. It knows nothing of formats and has no effect on the decoder, so
 * it can run ahead on any thread. It reads only what is beyond doubt, and calls every other row odd.
 */
export class Scanner {
  private readonly loop: Loop;
  private readonly heap: Buffer;
  private readonly own: Segment;
  private form: RowForm | undefined;

  constructor(segmentBytes: number) {
    const imports = {
      timeAt: (start: number, end: number, isBare: number) => this.timeAt(start, end, isBare === 1),
      longDecimalAt: (start: number, end: number, decimals: number) => longDecimalAt(this.heap, start, end, decimals),
    };
    this.loop = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(CODE)), { 'scan.wasm': imports }).exports;
    const { memory } = this.loop;
    memory.grow(Math.ceil((SEGMENT_AT + Segment.roomFor(segmentBytes) + segmentBytes) / 2 ** 16));
    this.heap = Buffer.from(memory.buffer);
    this.own = new Segment(segmentBytes, memory.buffer, SEGMENT_AT);
    new Float64Array(memory.buffer, POWERS_AT).set(POWERS);
    // The seed is unknown to whoever names the stations, so that names cannot be chosen to collide.
    this.loop.place(POWERS_AT, FOUND_AT, SLOTS_AT, STORE_AT, SEGMENT_AT, randomInt(2 ** 30, 2 ** 31));
  }

  /** Scans the whole lines among the first `length` bytes, as far as there is room. Returns how many. */
  scan(form: RowForm, segment: Segment, length: number): number {
    this.use(form);
    const { bytes, starts, keys, timesMs, values } = this.own;
    const width = form.valueColumns.length;
    const end = copyBytes(segment.bytes.subarray(0, segment.bytes.subarray(0, length).lastIndexOf(LF) + 1), bytes);
    const mostRows = Math.min(starts.length - 1, Math.floor((values.length - 1) / width));
    const columnsAt = [starts, keys, timesMs, values].map(({ byteOffset }) => byteOffset);
    const rows = this.loop.scan(bytes.byteOffset, end, form.maxLineBytes, mostRows, width, ...columnsAt);
    const counts = [rows + 1, rows, rows, rows * width];
    [segment.starts, segment.keys, segment.timesMs, segment.values].forEach((column, i) => {
      const end = columnsAt[i] + counts[i] * column.BYTES_PER_ELEMENT;
      copyBytes(this.heap.subarray(columnsAt[i], end), Buffer.from(column.buffer, column.byteOffset));
    });
    return rows;
  }

  /** Whether a scan finds the holes of a line that it has called no odd one just where `isHole` has them. */
  findsHoles(form: RowForm, line: Buffer, isHole: (hole: number, start: number, end: number) => boolean): boolean {
    this.use(form);
    const { heap, own } = this;
    const start = own.bytes.byteOffset;
    const end = start + line.copy(own.bytes);
    const placeAt = (offset: number) => heap.readInt32LE(FOUND_AT + offset) - start;
    return (
      this.loop.search(start, own.values.byteOffset) === end &&
      form.holes.every((_, hole) => isHole(hole, placeAt(8 * hole + 4), placeAt(8 * hole + 8)))
    );
  }

  private use(form: RowForm): void {
    if (form === this.form) return;
    this.form = form;
    const { heap } = this;
    const lineEnd = { kind: END, stop: 0, isBare: false, lead: LF, leadCount: 1 };
    [...form.holes, lineEnd].forEach(({ kind, stop, isBare, lead, leadCount }, hole) => {
      heap.set([kind, stop, Number(isBare), lead], HOLES_AT + 8 * hole);
      heap.writeInt32LE(leadCount, HOLES_AT + 8 * hole + 4);
    });
    new Float64Array(heap.buffer, SENTINELS_AT).set(Float64Array.from(form.sentinels).sort());
    this.loop.use(HOLES_AT, form.mark, SENTINELS_AT, form.sentinels.length);
  }

  private timeAt(start: number, end: number, isBare: boolean): number {
    const { plainOffsetMs, readsEpoch } = this.form as RowForm;
    const timeMs = plainOffsetMs === undefined || isBare ? Number.NaN : isoTimeAt(this.heap, start, end, plainOffsetMs);
    return Number.isNaN(timeMs) && readsEpoch ? epochTimeAt(this.heap, start, end) : timeMs;
  }
}
