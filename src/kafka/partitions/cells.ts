import type { Series } from '../../readings/batch.js';
import { addExactly } from '../../windows/exact-sum.js';
import { LAST_MS, MARK, markOf, mergeMark } from '../../windows/treatments/marks.js';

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
  /** By series, where any has a unit. */
  readonly units?: readonly (string | undefined)[];
  /** A mark per cell, or only its time where every cell is one reading. Version 1 has neither. */
  readonly marks?: Float64Array;
  readonly timesMs?: Float64Array;
}

/** A series, with the cell that its last reading went to. The numbers are places in `table`. */
export interface CellCursor extends Omit<Series, 'network'> {
  readonly isAngular: boolean;
  table?: CellTable;
  series: number;
  cell: number;
}

/** Keeps an encoded table within one Kafka message. */
const MAX_BYTES = 256 * 1024;
const CELL_BYTES = 80;
const MAX_BYTES_PER_CHARACTER = 3;

const columnsOf = (length: number) => ({
  series: new Uint32Array(length),
  bins: new Float64Array(length),
  sums: new Float64Array(length),
  errors: new Float64Array(length),
  counts: new Uint32Array(length),
  firstOffsets: new Float64Array(length),
  lastOffsets: new Float64Array(length),
  marks: new Float64Array(MARK * length),
});

const NO_COLUMNS = columnsOf(0);

/** Collects cells. A series that returns to an earlier bin gets a second cell for it, which spares a hash table. */
export class CellTable {
  #names: string[] = [];
  #units: (string | undefined)[] = [];
  #columns = columnsOf(16);
  #length = 0;
  #bytes = 0;

  get isFull(): boolean {
    return this.#bytes >= MAX_BYTES;
  }

  /** Adds a reading to its series' last cell, which must be in this table, if that is of this bin. */
  addToLast(cursor: CellCursor, bin: number, timeMs: number, value: number, offset: number): boolean {
    const { bins, sums, errors, counts, lastOffsets, marks } = this.#columns;
    const { cell, isAngular } = cursor;
    if (cell >= bins.length || bins[cell] !== bin) return false;
    addExactly(sums, errors, cell, value);
    mergeMark(marks, MARK * cell, counts[cell]++, markOf(timeMs, value, 1, isAngular), isAngular);
    lastOffsets[cell] = offset;
    return true;
  }

  addCell(cursor: CellCursor, bin: number, timeMs: number, value: number, offset: number): void {
    if (cursor.table !== this) {
      cursor.table = this;
      cursor.series = this.#names.push(cursor.station, cursor.variable) / 2 - 1;
      this.#units.push(cursor.unit);
      this.#bytes +=
        MAX_BYTES_PER_CHARACTER * (cursor.station.length + cursor.variable.length + (cursor.unit?.length ?? 0) + 3);
    }
    if (this.#length === this.#columns.bins.length) this.#columns = this.#resized(2 * this.#length);
    cursor.cell = this.#length++;
    this.#bytes += CELL_BYTES;
    this.#columns.series[cursor.cell] = cursor.series;
    this.#columns.bins[cursor.cell] = bin;
    this.#columns.firstOffsets[cursor.cell] = offset;
    this.addToLast(cursor, bin, timeMs, value, offset);
  }

  /** Hands the cells over. Cursors may still point here, so the table lets go of them, and takes no more. */
  close(): Cells {
    const { marks, ...columns } = this.#resized(this.#length);
    const areSingle = columns.counts.every((count) => count === 1);
    const cells = {
      names: this.#names,
      ...columns,
      ...(areSingle ? { timesMs: columns.sums.map((_, cell) => marks[MARK * cell + LAST_MS]) } : { marks }),
      ...(this.#units.some(Boolean) && { units: this.#units }),
    };
    this.#names = [];
    this.#units = [];
    this.#columns = NO_COLUMNS;
    return cells;
  }

  #resized(length: number) {
    const columns = columnsOf(length);
    for (const name of Object.keys(columns) as (keyof typeof columns)[]) {
      columns[name].set(this.#columns[name].subarray(0, this.#length * (name === 'marks' ? MARK : 1)));
    }
    return columns;
  }
}
