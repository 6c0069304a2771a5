import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { quote } from '../../readings/quote.js';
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
}

function nameOf(path: string, namePattern: string | undefined): string {
  const stem = basename(path)
    .replace(/\.gz$/i, '')
    .replace(/(?<=.)\.[a-z]+$/i, '');
  if (namePattern === undefined) return stem;
  const match = new RegExp(namePattern).exec(stem);
  if (!match) throw new InputError(`--name-pattern does not match the name ${quote(stem)}.`);
  return match[1] ?? match[0];
}

export function unreadable(label: string, error: unknown): InputError {
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return new InputError(`${label}: there is no such file. Check the path.`);
  if (code.startsWith('Z_'))
    return new InputError(`${label}: the gzip data is damaged or cut short (${messageOf(error)}). Fetch it again.`);
  return new InputError(`${label}: it cannot be read (${printable(messageOf(error))}).`);
}

export async function resolveFile(input: string, namePattern: string | undefined): Promise<InputFile> {
  // A path may hold an equals sign of its own, as in year=2024/readings.csv.
  const [, variable, path = input] = (!existsSync(input) && /^([^=]+)=(.+)$/s.exec(input)) || [];
  if (path === STANDARD_INPUT) return { path, variable, label: 'standard input' };
  const label = printable(path);
  const stats = await stat(path).catch((error) => Promise.reject(unreadable(label, error)));
  if (stats.isDirectory())
    throw new InputError(`${label}: it is a folder. Name the files in it, as in ${label}/*.csv.`);
  return { path, variable, label, name: nameOf(path, namePattern), size: stats.isFile() ? stats.size : undefined };
}

export async function resolveFiles(inputs: readonly string[], namePattern: string | undefined): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const input of inputs) files.push(await resolveFile(input, namePattern));
  if (files.length === 0) throw new InputError('No input was given. Name a file, or - for standard input.');
  if (files.filter(({ path }) => path === STANDARD_INPUT).length > 1)
    throw new InputError('Standard input can be given only once.');
  return files;
}
