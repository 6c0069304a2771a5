import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../errors.js';

/** Readings in columns, without their catalog. */
export interface Block {
  readonly series: Uint32Array;
  readonly timesMs: Float64Array;
  readonly values: Float64Array;
}

export function emptyBlock(length: number): Block {
  return { series: new Uint32Array(length), timesMs: new Float64Array(length), values: new Float64Array(length) };
}

export function partOf({ series, timesMs, values }: Block, start: number, end: number): Block {
  return {
    series: series.subarray(start, end),
    timesMs: timesMs.subarray(start, end),
    values: values.subarray(start, end),
  };
}

export function copyInto(target: Block, at: number, { series, timesMs, values }: Block): void {
  target.series.set(series, at);
  target.timesMs.set(timesMs, at);
  target.values.set(values, at);
}

/** A stored block, of which any part can be read back. */
export interface StoredBlock {
  readonly length: number;
  read(start: number, end: number): Block;
}

/** Keeps blocks in a temporary file, at 20 bytes a reading. */
export class Spool {
  private descriptor: number | undefined;
  private folder: string | undefined;
  private size = 0;

  store({ series, timesMs, values }: Block): StoredBlock {
    const descriptor = this.open();
    const positions = [series, timesMs, values].map((column) => this.append(descriptor, column));
    const read = (start: number, end: number) => {
      const block = emptyBlock(end - start);
      [block.series, block.timesMs, block.values].forEach((column, i) => {
        const count = readSync(
          descriptor,
          column,
          0,
          column.byteLength,
          positions[i] + start * column.BYTES_PER_ELEMENT,
        );
        if (count < column.byteLength) throw new Error('The temporary file of sorted readings was cut short.');
      });
      return block;
    };
    return { length: series.length, read };
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
    this.descriptor = undefined;
    this.folder = undefined;
  }

  private open(): number {
    if (this.descriptor !== undefined) return this.descriptor;
    const folder = explained(() => mkdtempSync(join(tmpdir(), 'curvestream-')));
    this.descriptor = openSync(join(folder, 'readings'), 'w+', 0o600);
    // An open file outlives its name, so that not even a killed process leaves it behind. Windows does not allow that.
    if (process.platform === 'win32') this.folder = folder;
    else rmSync(folder, { recursive: true });
    return this.descriptor;
  }

  private append(descriptor: number, column: Uint32Array | Float64Array): number {
    const position = this.size;
    for (let done = 0; done < column.byteLength; ) {
      done += explained(() => writeSync(descriptor, column, done, column.byteLength - done, position + done));
    }
    this.size += column.byteLength;
    return position;
  }
}

function explained<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw new Error(
      `Readings cannot be sorted in ${tmpdir()} (${messageOf(error)}). Set TMPDIR to a folder with room.`,
    );
  }
}
