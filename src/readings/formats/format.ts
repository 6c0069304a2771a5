import type { Cells } from '../cells.js';
import type { RowDecoder } from '../rows.js';

export const LF = 0x0a;

/** Rows of one layout that a format is reading in place, one a line. */
export interface Steady {
  readonly rows: RowDecoder;
  /** Of the last such row. */
  readonly cells: Cells;
  /** Undefined in JSON. */
  readonly separator?: number;
  /** Whether the next such row would go to `rows`, and have no other effect. */
  holds(): boolean;
}

/** Decodes the records of one format from a buffer. */
export interface Format {
  /** The line that is being decoded, from 1. */
  line: number;
  /** No record can be complete before this byte arrives. */
  readonly terminator: number;
  /** Decodes the whole records at the front of `bytes`, and returns where the rest begins. Last bytes end in LF. */
  consume(bytes: Buffer, isLast: boolean): number;
  /** Reports the rows that wait to be told from titles. */
  reportStrays?(): void;
  steady?(): Steady | undefined;
}

/** Takes the cause of what was unusable in the current line. */
export type Report = (cause: string) => void;

export const tooLong = (maxLineBytes: number) =>
  `It is longer than ${maxLineBytes} bytes. If that is right, raise --max-line-bytes.`;
