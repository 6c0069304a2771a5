import { open } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { InputError } from '../../../errors.js';
import { quoteAll } from '../../../readings/quote.js';
import type { InputSettings } from '../../../readings/settings.js';
import { printable } from '../../../terminal-text.js';
import { type InputFile, stemOf, unreadable } from '../file.js';
import { type Container, checkHeld } from './container.js';
import type { Zip } from './zip.js';

/** Folders, and what operating systems and Spark put beside files. */
const NOT_DATA = /\/$|(?:^|\/)(?:\.[^/.]|__MACOSX\/|_SUCCESS$|Thumbs\.db$)/;

async function magicOf({ path, label }: InputFile): Promise<string> {
  const handle = await open(path).catch((error) => Promise.reject(unreadable(label, error)));
  const { buffer: head } = await handle.read(Buffer.alloc(4), 0, 4, 0).finally(() => handle.close());
  return head.toString('latin1');
}

async function entriesOf(zip: Zip, container: Container): Promise<InputFile[]> {
  const { file, settings } = container;
  const all = zip.names.filter((name) => !NOT_DATA.test(name));
  const pattern = new RegExp(settings.zipEntries ?? '');
  const names = all.filter((name) => pattern.test(name)).sort();
  if (all.length === 0) throw new InputError(`${file.label}: the archive is empty.`);
  if (names.length === 0) throw new InputError(`${file.label}: --zip-entries matches none of ${quoteAll(all)}.`);
  const parts: InputFile[] = [];
  for (const name of names) {
    const part = {
      path: `${file.path}/${name}`,
      label: `${file.label}/${printable(name)}`,
      name: stemOf(name),
      variable: file.variable,
      size: zip.sizeOf(name),
      content: (onRead?: (bytes: number) => void) => zip.read(name, onRead),
    };
    const kind = /\.(xls[xm]|parquet)$/i.exec(name)?.[1].toLowerCase();
    const inner: Container = { file: part, settings, load: () => buffer(zip.read(name)) };
    if (kind) checkHeld(part.size, inner, 'it', 'Unpack the archive.');
    const found = kind ? await (kind === 'parquet' ? parquetParts(inner) : zipParts(inner, true)) : [part];
    parts.push(...(found.length === 1 ? [{ ...found[0], name: part.name }] : found));
  }
  return parts;
}

async function zipParts(container: Container, isInArchive = false): Promise<InputFile[]> {
  const zip = await (await import('./zip.js')).Zip.open(container);
  const has = (name: string) => zip.names.includes(name);
  if (has('xl/workbook.xml')) return (await import('./workbook.js')).sheetsOf(zip, container);
  if (isInArchive || has('xl/workbook.bin') || (has('mimetype') && has('content.xml'))) {
    throw new InputError(`${container.file.label}: it is not an .xlsx workbook. Save it as one, or as CSV.`);
  }
  return entriesOf(zip, container);
}

const parquetParts = async (container: Container) => [await (await import('./parquet.js')).tableOf(container)];

/** The sheets of a workbook, the files of an archive, a Parquet file as text, or else the file itself. Never none. */
export async function partsOf(file: InputFile, settings: InputSettings): Promise<InputFile[]> {
  const magic = file.size ? await magicOf(file) : '';
  const container = { file, settings, load: async () => file.path };
  if (magic === 'PK\x03\x04' || magic === 'PK\x05\x06') return zipParts(container);
  // A table may well start with a column named PAR1.
  return magic === 'PAR1' && !/\.(?:csv|tsv|txt)$/i.test(file.path) ? parquetParts(container) : [file];
}
