import type { Series } from '../../readings/batch.js';
import { addExactly } from '../../windows/exact-sum.js';

/** Sums of readings of one network, in columns. Cell `i` is of the station and variable `names[series[i]]`. */
export interface Cells {
  /** Station and variable by turns. */
  readonly names: readonly string[];
  readonly series: Uint32Array;
  /** Bin indices. */
  readonly bins: Float64Array;
  readonly sums: Float64Array;
  readonly errors: Float64Array;
  readonly counts: Uint32Array;
  /** The first and last message that a cell's readings came in, so that they can be found again. */
  readonly firstOffsets: Float64Array;
  readonly lastOffsets: Float64Array;
}

/** A series, with the cell that its last reading went to. The numbers are places in `table`. */
export interface CellCursor extends Omit<Series, 'network'> {
  table?: CellTable;
  series: number;
  cell: number;
}

/** Keeps an encoded table within one Kafka message. */
const MAX_BYTES = 256 * 1024;
const CELL_BYTES = 48;
const MAX_BYTES_PER_CHARACTER = 3;

const columnsOf = (length: number) => ({
  series: new Uint32Array(length),
  bins: new Float64Array(length),
  sums: new Float64Array(length),
  errors: new Float64Array(length),
  counts: new Uint32Array(length),
  firstOffsets: new Float64Array(length),
  lastOffsets: new Float64Array(length),
});

const NO_COLUMNS = columnsOf(0);

/** Collects cells. A series that returns to an earlier bin gets a second cell for it, which spares a hash table. */
export class CellTable {
  #names: string[] = [];
  #columns = columnsOf(16);
  #length = 0;
  #bytes = 0;

  get isFull(): boolean {
    return this.#bytes >= MAX_BYTES;
  }

  /** Adds a reading to its series' last cell, which must be in this table, if that is of this bin. */
  addToLast(cursor: CellCursor, bin: number, value: number, offset: number): boolean {
    const { bins, sums, errors, counts, lastOffsets } = this.#columns;
    const { cell } = cursor;
    if (cell >= bins.length || bins[cell] !== bin) return false;
    addExactly(sums, errors, cell, value);
    counts[cell]++;
    lastOffsets[cell] = offset;
    return true;
  }

  addCell(cursor: CellCursor, bin: number, value: number, offset: number): void {
    if (cursor.table !== this) {
      cursor.table = this;
      cursor.series = this.#names.push(cursor.station, cursor.variable) / 2 - 1;
      this.#bytes += MAX_BYTES_PER_CHARACTER * (cursor.station.length + cursor.variable.length + 2);
    }
    if (this.#length === this.#columns.bins.length) this.#columns = this.#resized(2 * this.#length);
    cursor.cell = this.#length++;
    this.#bytes += CELL_BYTES;
    this.#columns.series[cursor.cell] = cursor.series;
    this.#columns.bins[cursor.cell] = bin;
    this.#columns.firstOffsets[cursor.cell] = offset;
    this.addToLast(cursor, bin, value, offset);
  }

  /** Hands the cells over. Cursors may still point here, so the table lets go of them, and takes no more. */
  close(): Cells {
    const cells = { names: this.#names, ...this.#resized(this.#length) };
    this.#names = [];
    this.#columns = NO_COLUMNS;
    return cells;
  }

  #resized(length: number) {
    const columns = columnsOf(length);
    for (const name of Object.keys(columns) as (keyof typeof columns)[]) {
      columns[name].set(this.#columns[name].subarray(0, this.#length));
    }
    return columns;
  }
}
