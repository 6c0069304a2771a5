import { posix } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { InputError } from '../../../errors.js';
import { quote, quoteAll } from '../../../readings/quote.js';
import type { InputFile } from '../file.js';
import { builtInCode, type CellFormat, formatOf } from './cell-formats.js';
import { AS_CSV, type Container, checkHeld, checkUnpacked, damaged, PIECE_LENGTH } from './container.js';
import { SharedTexts, SheetRows, type XmlReader } from './sheet.js';
import type { Zip } from './zip.js';

type Attributes = Record<string, string>;

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** Shows an entry's XML to a reader, and pauses after each chunk. */
async function* parsed(chunks: AsyncIterable<Buffer>, reader: XmlReader, container: Container): AsyncGenerator<void> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const decoder = new StringDecoder();
  let sinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    sinceTag = 0;
    reader.open(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => reader.close?.(localName(name)));
  for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => reader.text?.(text));
  try {
    for await (const chunk of chunks) {
      sinceTag += chunk.length;
      if (sinceTag > 2 ** 24) throw new Error('a cell does not end');
      parser.write(decoder.write(chunk));
      yield;
    }
    parser.close();
  } catch (error) {
    throw damaged(container, 'workbook', error);
  }
}

/** An .xlsx workbook's sheets, each as CSV that is made as it is read. */
export async function sheetsOf(zip: Zip, container: Container): Promise<InputFile[]> {
  const { file, settings } = container;
  const readAll = async (entry: string | undefined, reader: XmlReader) => {
    if (entry === undefined) return;
    checkHeld(2 * zip.sizeOf(entry), container, 'its texts and styles', 'Save it as CSV.');
    for await (const _ of parsed(zip.read(entry), reader, container));
  };
  const tagsIn = async (entry: string | undefined, names: readonly string[]) => {
    const tags: { name: string; attributes: Attributes }[] = [];
    await readAll(entry, {
      open: (name, attributes) => void (names.includes(name) && tags.push({ name, attributes })),
    });
    return tags;
  };

  const links = (await tagsIn('xl/_rels/workbook.xml.rels', ['Relationship'])).map(({ attributes }) => ({
    id: attributes.Id,
    type: posix.basename(attributes.Type ?? ''),
    entry: posix.resolve('/xl', attributes.Target ?? '').slice(1),
  }));
  const entryOf = (type: string) => links.find((link) => link.type === type)?.entry;
  const book = await tagsIn('xl/workbook.xml', ['workbookPr', 'sheet']);
  const firstYear = book.some(({ attributes }) => /^(?:1|true)$/.test(attributes.date1904)) ? 1904 : 1900;
  const sheets = book.flatMap(({ attributes }) => {
    const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1];
    const link = links.find((other) => other.id === id && other.type === 'worksheet');
    return link ? [{ name: attributes.name ?? '', entry: link.entry, isHidden: /hidden/i.test(attributes.state) }] : [];
  });
  const names = sheets.map(({ name }) => name);
  const absent = settings.sheets?.filter((name) => !names.includes(name)) ?? [];
  const chosen = sheets.filter(({ name, isHidden }) => settings.sheets?.includes(name) ?? !isHidden);
  if (absent.length > 0)
    throw new InputError(`${file.label}: --sheets names ${quoteAll(absent)}, which is not among ${quoteAll(names)}.`);
  if (chosen.length === 0) throw new InputError(`${file.label}: it shows no sheet. Name a hidden one with --sheets.`);

  const styles = await tagsIn(entryOf('styles'), ['numFmt', 'cellXfs', 'xf']);
  const firstCellStyle = styles.findIndex(({ name }) => name === 'cellXfs');
  const codes = new Map(
    styles
      .slice(0, firstCellStyle)
      .filter(({ name }) => name === 'numFmt')
      .map(({ attributes }) => [attributes.numFmtId, attributes.formatCode]),
  );
  const formats: CellFormat[] = styles
    .slice(firstCellStyle)
    .filter(({ name }) => name === 'xf')
    .map(({ attributes: { numFmtId } }) => formatOf(codes.get(numFmtId) ?? builtInCode(Number(numFmtId)), firstYear));

  async function* csvOf(entry: string, onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
    const rows = new SheetRows(await sharedTexts(), formats, (length) => checkUnpacked(length, container));
    for await (const _ of parsed(zip.read(entry, onRead), rows, container)) yield* rows.take(PIECE_LENGTH, false);
    yield* rows.take(PIECE_LENGTH, true);
  }
  // The texts are kept for the next sheet only while memory allows, since there may be many workbooks.
  let kept: WeakRef<string[]> | undefined;
  async function sharedTexts(): Promise<string[]> {
    const known = kept?.deref();
    if (known) return known;
    const reader = new SharedTexts();
    await readAll(entryOf('sharedStrings'), reader);
    kept = new WeakRef(reader.cells);
    return reader.cells;
  }
  return chosen.map(({ name, entry }) => ({
    ...file,
    name,
    label: sheets.length > 1 ? `${file.label} sheet ${quote(name)}` : file.label,
    size: zip.sizeOf(entry),
    format: 'xlsx',
    settings: AS_CSV,
    content: (onRead) => csvOf(entry, onRead),
  }));
}
