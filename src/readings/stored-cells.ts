import type { Cells } from './cells.js';

/** Whether `length` bytes are the same in two places. Comparing four at a time takes a third of the time. */
export function isSame(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  if (length < 4) {
    for (let i = 0; i < length; i++) if (a.getUint8(aStart + i) !== b.getUint8(bStart + i)) return false;
    return true;
  }
  // From the end, where names and times tend to differ. The first word may overlap the second.
  for (let i = length - 4; i > 0; i -= 4) {
    if (a.getInt32(aStart + i, true) !== b.getInt32(bStart + i, true)) return false;
  }
  return a.getInt32(aStart, true) === b.getInt32(bStart, true);
}

/** Copies of some columns of rows, for later rows to be compared with. Each cell is kept as its length and its bytes. */
export class StoredCells {
  private view = new DataView(new ArrayBuffer(256));

  constructor(private readonly columns: readonly number[]) {}

  /** Stores the row's cells at `start`, and returns where they end. */
  store(start: number, { view, starts, ends }: Cells): number {
    let offset = start;
    for (let i = 0; i < this.columns.length; i++) {
      let at = starts[this.columns[i]];
      const end = ends[this.columns[i]];
      const store = this.withRoom(offset + 4 + end - at);
      store.setInt32(offset, end - at, true);
      for (offset += 4; at + 4 <= end; at += 4, offset += 4) store.setInt32(offset, view.getInt32(at, true), true);
      while (at < end) store.setUint8(offset++, view.getUint8(at++));
    }
    return offset;
  }

  /** Whether the cells stored at `start` are those of the row. */
  holds(start: number, { view, starts, ends }: Cells): boolean {
    const { columns, view: store } = this;
    let offset = start;
    for (let i = 0; i < columns.length; i++) {
      const at = starts[columns[i]];
      const length = ends[columns[i]] - at;
      if (store.getInt32(offset, true) !== length || !isSame(store, offset + 4, view, at, length)) return false;
      offset += 4 + length;
    }
    return true;
  }

  private withRoom(size: number): DataView {
    if (size > this.view.byteLength) {
      const grown = new Uint8Array(2 * size);
      grown.set(new Uint8Array(this.view.buffer));
      this.view = new DataView(grown.buffer);
    }
    return this.view;
  }
}
