import { type Block, copyInto, emptyBlock, partOf, Spool, type StoredBlock } from './spool.js';

/** Readings that are sorted at once, in memory. */
const BLOCK_LENGTH = 2 ** 18;
const BATCH_LENGTH = 2 ** 14;

const RADIX = 2 ** 12;

/** The order that sorts whole milliseconds, keeping equal ones as they came (a radix sort); undefined if they ascend. */
function orderOf(timesMs: Float64Array): Uint32Array | undefined {
  const { length } = timesMs;
  let isAscending = true;
  let earliestMs = timesMs[0];
  let latestMs = timesMs[0];
  for (let i = 1; i < length; i++) {
    if (timesMs[i] >= latestMs) latestMs = timesMs[i];
    else {
      isAscending = false;
      earliestMs = Math.min(earliestMs, timesMs[i]);
    }
  }
  if (isAscending) return undefined;
  let order: Uint32Array = new Uint32Array(length);
  for (let i = 0; i < length; i++) order[i] = i;
  const digits = new Uint16Array(length);
  for (let place = 1; place <= latestMs - earliestMs; place *= RADIX) {
    for (let i = 0; i < length; i++) digits[i] = ((timesMs[i] - earliestMs) / place) & (RADIX - 1);
    order = byDigit(order, digits);
  }
  return order;
}

function byDigit(order: Uint32Array, digits: Uint16Array): Uint32Array {
  const starts = new Uint32Array(RADIX + 1);
  for (let i = 0; i < digits.length; i++) starts[digits[i] + 1]++;
  for (let digit = 1; digit < RADIX; digit++) starts[digit] += starts[digit - 1];
  const result = new Uint32Array(order.length);
  for (let i = 0; i < order.length; i++) result[starts[digits[order[i]]]++] = order[i];
  return result;
}

function sorted(block: Block): Block {
  const order = orderOf(block.timesMs);
  if (!order) return block;
  const result = emptyBlock(order.length);
  for (let i = 0; i < order.length; i++) {
    result.series[i] = block.series[order[i]];
    result.timesMs[i] = block.timesMs[order[i]];
    result.values[i] = block.values[order[i]];
  }
  return result;
}

function* piecesOf(run: readonly StoredBlock[], length: number): Generator<Block, undefined> {
  for (const block of run) {
    for (let start = 0; start < block.length; start += length)
      yield block.read(start, Math.min(start + length, block.length));
  }
}

/** A place in one run. */
interface Cursor {
  readonly rank: number;
  readonly pieces: Generator<Block, undefined>;
  piece: Block;
  at: number;
}

function precedes(a: Cursor, b: Cursor): boolean {
  return (a.piece.timesMs[a.at] - b.piece.timesMs[b.at] || a.rank - b.rank) < 0;
}

function siftDown(heap: Cursor[]): void {
  for (let parent = 0, child = 1; child < heap.length; parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
    const above = heap[parent];
    if (!precedes(heap[child], above)) return;
    heap[parent] = heap[child];
    heap[child] = above;
  }
}

/** Moves on from the piece that the heap's first cursor has used up. */
function advance(heap: Cursor[]): void {
  const piece = heap[0].pieces.next().value;
  if (piece) Object.assign(heap[0], { piece, at: 0 });
  else {
    heap[0] = heap[heap.length - 1];
    heap.pop();
  }
}

function* merged(runs: readonly (readonly StoredBlock[])[]): Generator<Block> {
  const pieceLength = Math.max(256, Math.min(BATCH_LENGTH, Math.floor(BLOCK_LENGTH / runs.length)));
  const heap = runs.flatMap((run, rank) => {
    const pieces = piecesOf(run, pieceLength);
    const piece = pieces.next().value;
    return piece ? [{ rank, pieces, piece, at: 0 }] : [];
  });
  heap.sort((a, b) => (precedes(a, b) ? -1 : 1));
  while (heap.length > 0) {
    const batch = emptyBlock(BATCH_LENGTH);
    let length = 0;
    while (length < BATCH_LENGTH && heap.length > 0) {
      const cursor = heap[0];
      const { series, timesMs, values } = cursor.piece;
      const timeMs = timesMs[cursor.at];
      do {
        batch.series[length] = series[cursor.at];
        batch.timesMs[length] = timeMs;
        batch.values[length++] = values[cursor.at++];
      } while (length < BATCH_LENGTH && cursor.at < timesMs.length && timesMs[cursor.at] === timeMs);
      if (cursor.at === timesMs.length) advance(heap);
      siftDown(heap);
    }
    yield partOf(batch, 0, length);
  }
}

/**
 * A stable external merge sort by time. Readings are kept in binary, so input is decoded once, and input that is already
 * in order is one run, which costs a write and a read.
 */
export class TimeSorter {
  length = 0;
  private readonly spool = new Spool();
  private readonly runs: StoredBlock[][] = [];
  private readonly open: Block;
  private filled = 0;
  private runEndMs = Number.POSITIVE_INFINITY;

  constructor(private readonly blockLength = BLOCK_LENGTH) {
    this.open = emptyBlock(blockLength);
  }

  add(block: Block): void {
    const { length } = block.series;
    for (let start = 0; start < length; ) {
      if (this.filled === this.blockLength) this.seal((full) => this.spool.store(full));
      const end = Math.min(length, start + this.blockLength - this.filled);
      copyInto(this.open, this.filled, partOf(block, start, end));
      this.filled += end - start;
      start = end;
    }
    this.length += length;
  }

  /** All readings, by time. It may be called again, but nothing may be added after it. */
  *blocks(): Generator<Block> {
    if (this.filled > 0)
      this.seal((last) => ({ length: last.series.length, read: (start, end) => partOf(last, start, end) }));
    yield* this.runs.length === 1 ? piecesOf(this.runs[0], BATCH_LENGTH) : merged(this.runs);
  }

  close(): void {
    this.spool.close();
  }

  private seal(keep: (block: Block) => StoredBlock): void {
    const block = sorted(partOf(this.open, 0, this.filled));
    if (block.timesMs[0] < this.runEndMs) this.runs.push([]);
    this.runs[this.runs.length - 1].push(keep(block));
    this.runEndMs = block.timesMs[this.filled - 1];
    this.filled = 0;
  }
}
