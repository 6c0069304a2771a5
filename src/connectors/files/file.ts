import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import type { InputSettings } from '../../readings/settings.js';
import { printable } from '../../terminal-text.js';

export const STANDARD_INPUT = '-';

/** One `[VARIABLE=]FILE` argument. */
export interface InputFile {
  readonly path: string;
  /** What messages call it. */
  readonly label: string;
  /** The file's name without folder and extensions, or the part that `--name-pattern` picks. */
  readonly name?: string;
  readonly variable?: string;
  /** In bytes; undefined for a pipe, which can be read only once. */
  readonly size?: number;
  /** What holds for this file in place of the run's settings. */
  readonly settings?: Partial<InputSettings>;
  /** What its text was made from, if it is no text itself. */
  readonly format?: 'xlsx' | 'parquet';
  /** The bytes of a part of a container. `onRead` is told how much of `size` each step has used. */
  content?(onRead?: (bytes: number) => void): AsyncIterable<Buffer>;
}

/** A file whose bytes cannot be had, as opposed to one whose contents are not understood. */
export class Unreadable extends InputError {}

export const stemOf = (path: string) =>
  basename(path)
    .replace(/\.gz$/i, '')
    .replace(/(?:\.(?:snappy|zstd))?\.parquet$|(?<=.)\.[a-z]+$/i, '');

export function unreadable(label: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return new Unreadable(`${label}: there is no such file. Check the path.`);
  if (code.startsWith('Z_'))
    return new Unreadable(`${label}: the gzip data is damaged or cut short (${messageOf(error)}). Fetch it again.`);
  return new Unreadable(`${label}: it cannot be read (${printable(messageOf(error))}).`);
}

export async function resolveFile(input: string): Promise<InputFile> {
  // A path may hold an equals sign of its own, as in year=2024/readings.csv.
  const [, variable, path = input] = (!existsSync(input) && /^([^=]+)=(.+)$/s.exec(input)) || [];
  if (path === STANDARD_INPUT) return { path, variable, label: 'standard input' };
  const label = printable(path);
  const stats = await stat(path).catch((error) => Promise.reject(unreadable(label, error)));
  if (stats.isDirectory())
    throw new InputError(`${label}: it is a folder. Name the files in it, as in ${label}/*.csv.`);
  return { path, variable, label, name: stemOf(path), size: stats.isFile() ? stats.size : undefined };
}
