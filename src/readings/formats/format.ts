export const LF = 0x0a;

/** Decodes the records of one format from a buffer. */
export interface Format {
  /** The line that is being decoded, from 1. */
  line: number;
  /** No record can be complete before this byte arrives. */
  readonly terminator: number;
  /** Decodes the whole records at the front of `bytes`, and returns where the rest begins. Last bytes end in LF. */
  consume(bytes: Buffer, isLast: boolean): number;
}

/** Takes the cause of what was unusable in the current line. */
export type Report = (cause: string) => void;

export const tooLong = (maxLineBytes: number) =>
  `It is longer than ${maxLineBytes} bytes. If that is right, raise --max-line-bytes.`;
