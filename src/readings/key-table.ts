import { randomInt } from 'node:crypto';
import type { Cells } from './cells.js';
import { StoredCells } from './stored-cells.js';

/** Unknown to whoever names the stations, so that names cannot be chosen to collide. */
const SEED = randomInt(2 ** 30);

/** Numbers the distinct contents of some columns, from 0, straight from a row's bytes. */
export class KeyTable {
  size = 0;
  /** Open addressing: a key's number plus 1, or 0 where free. */
  private slots = new Int32Array(64);
  private readonly hashes: number[] = [];
  private readonly offsets: number[] = [];
  /** The key that last followed each key. Stations mostly report in the same order, which spares the hashing. */
  private readonly successors: number[] = [];
  private last = -1;
  private readonly keys: StoredCells;
  private storedBytes = 0;

  constructor(private readonly columns: readonly number[]) {
    this.keys = new StoredCells(columns);
  }

  numberOf(cells: Cells): number {
    const { last } = this;
    const expected = last < 0 ? -1 : this.successors[last];
    this.last = expected >= 0 && this.holds(expected, cells) ? expected : this.lookUp(cells);
    if (last >= 0) this.successors[last] = this.last;
    return this.last;
  }

  private lookUp(cells: Cells): number {
    const hash = this.hashOf(cells);
    const mask = this.slots.length - 1;
    for (let slot = hash & mask; this.slots[slot] > 0; slot = (slot + 1) & mask) {
      const key = this.slots[slot] - 1;
      if (this.hashes[key] === hash && this.holds(key, cells)) return key;
    }
    return this.add(cells, hash);
  }

  /** FNV-1a, with the high bits folded into the low ones that choose the slot. */
  private hashOf({ bytes, starts, ends }: Cells): number {
    let hash = SEED;
    for (const column of this.columns) {
      for (let at = starts[column]; at < ends[column]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
      hash = Math.imul(hash ^ 0xff, 0x01000193);
    }
    return (hash ^ (hash >>> 15)) & 0x3fffffff;
  }

  private holds(key: number, cells: Cells): boolean {
    return this.keys.holds(this.offsets[key], cells);
  }

  private add(cells: Cells, hash: number): number {
    this.hashes.push(hash);
    this.offsets.push(this.storedBytes);
    this.successors.push(-1);
    this.storedBytes = this.keys.store(this.storedBytes, cells);
    if (2 * this.size >= this.slots.length) {
      this.slots = new Int32Array(2 * this.slots.length);
      for (let key = 0; key < this.size; key++) this.place(key);
    }
    this.place(this.size);
    return this.size++;
  }

  private place(key: number): void {
    const mask = this.slots.length - 1;
    let slot = this.hashes[key] & mask;
    while (this.slots[slot] > 0) slot = (slot + 1) & mask;
    this.slots[slot] = key + 1;
  }
}
