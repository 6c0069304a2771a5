import { InputError, messageOf } from '../../../errors.js';
import type { InputSettings } from '../../../readings/settings.js';
import { printable } from '../../../terminal-text.js';
import { type InputFile, Unreadable } from '../file.js';

/** A file that holds others, or a table in binary. Either must be read from its end. */
export interface Container {
  readonly file: InputFile;
  readonly settings: InputSettings;
  /** Its path, or its bytes if it lies in an archive. */
  load(): Promise<string | Buffer>;
}

/** The most that must be held at once: a workbook's texts, a group of Parquet rows, or a container in an archive. */
export const MOST_HELD_BYTES = 2 ** 29;
/** Tables are handed on as text, in pieces of about this length. */
export const PIECE_LENGTH = 2 ** 18;
export const AS_CSV = { format: 'csv', separator: 'comma', encoding: 'utf-8' } as const;

export function damaged({ file }: Container, what: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = printable(messageOf(error)).slice(0, 200).replace(/\.$/, '');
  return new Unreadable(`${file.label}: the ${what} is damaged or cut short (${cause}). Fetch or save it again.`);
}

export function checkUnpacked(bytes: number, { file, settings: { maxUnpackedBytes } }: Container): void {
  if (bytes <= maxUnpackedBytes) return;
  throw new Unreadable(
    `${file.label}: it unpacks to over ${maxUnpackedBytes} bytes. If that is right, raise --max-unpacked-bytes.`,
  );
}

export function checkHeld(bytes: number, { file }: Container, what: string, wayOut: string): void {
  if (bytes > MOST_HELD_BYTES) throw new Unreadable(`${file.label}: ${what} would take too much memory. ${wayOut}`);
}

/** One line per row, so that lines count as rows do. */
export const textCell = (text: string) =>
  /[,"\n\r]/.test(text) ? `"${text.replaceAll('"', '""').replace(/\s*[\n\r]\s*/g, ' ')}"` : text;

/** With a fourth decimal, nobody can take 1.234 for a thousand. */
export function numberCell(value: number): string {
  const text = String(value);
  return text[text.length - 4] === '.' && /^-?[1-9]\d{0,2}\.\d+$/.test(text) ? `${text}0` : text;
}

/** A time without an offset, or just its time of day. */
export const wallTime = (timeMs: number) =>
  Math.abs(timeMs) < 8e15 ? new Date(timeMs).toISOString().replace(/(?:\.000)?Z$/, '') : '';
export const clockTime = (timeMs: number) => (timeMs === 86_400_000 ? '24:00:00' : wallTime(timeMs).slice(11));
