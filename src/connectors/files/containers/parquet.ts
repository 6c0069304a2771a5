import { open } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import {
  type AsyncBuffer,
  type ColumnMetaData,
  type Compressors,
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { snappyUncompressor } from 'hysnappy';
import lz4 from 'lz4js';
import { type InputFile, Unreadable } from '../file.js';
import {
  AS_CSV,
  type Container,
  checkHeld,
  checkUnpacked,
  damaged,
  numberCell,
  PIECE_LENGTH,
  textCell,
} from './container.js';
import { PARSERS, type Plain, plainOf } from './parquet-values.js';

const WHAT = 'Parquet file';
/** What a decoded value takes, however well it was packed. */
const BYTES_PER_VALUE = 8;

function unlz4(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  lz4.decompressBlock(input, output, 0, input.length, 0);
  return output;
}

/** A page states its own size, which need not agree with the footer that was checked. */
function compressorsFor(container: Container): Compressors {
  const codecs: Compressors = {
    SNAPPY: snappyUncompressor(),
    ZSTD: (input, length) => unzstd(input, new Uint8Array(length)),
    GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length + 1 }),
    BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 }),
    LZ4_RAW: unlz4,
  };
  let bytes = 0;
  const counted = Object.entries(codecs).map(([name, codec]) => [
    name,
    (input: Uint8Array, length: number) => {
      bytes += length;
      checkUnpacked(bytes, container);
      checkHeld(length, container, 'a page of it', 'Write it with smaller pages.');
      return codec(input, length);
    },
  ]);
  return Object.fromEntries(counted);
}

async function bufferOf({ load, file }: Container): Promise<AsyncBuffer> {
  const stored = await load();
  const byteLength = file.size ?? 0;
  async function slice(start: number, end = byteLength): Promise<ArrayBuffer> {
    if (!(start >= 0 && end <= byteLength)) throw new Error('a part lies past its end');
    const bytes = new Uint8Array(end - start);
    if (typeof stored !== 'string') stored.copy(bytes, 0, start, end);
    else {
      const handle = await open(stored);
      await handle.read(bytes, 0, bytes.length, start).finally(() => handle.close());
    }
    return bytes.buffer;
  }
  return { byteLength, slice };
}

/** The columns that a partitioned table keeps in the names of its folders, as in `station=north/part-0.parquet`. */
const partitionsIn = (path: string) =>
  [...path.matchAll(/(?<=^|[\\/])(\w+)=([^\\/]*)(?=[\\/])/g)].map(([, name, value]) => ({
    name,
    value: value.replace(/(?:%[0-7][\da-f])+|(?:%[89a-f][\da-f])+/gi, (code) =>
      Buffer.from(code.replaceAll('%', ''), 'hex').toString(),
    ),
  }));

const cellOf = (value: Plain) =>
  typeof value === 'number' ? numberCell(value) : value === null ? '' : textCell(String(value));

const leavesOf = ({ children, path }: SchemaTree): string[][] =>
  children.length > 0 ? children.flatMap(leavesOf) : [path];

/** hyparquet starts to read every chunk that is listed, and leaves the failure of one that it does not await uncaught. */
function checkChunks(chunks: ColumnMetaData[], schema: SchemaTree, byteLength: number): void {
  const paths = chunks.map(({ path_in_schema }) => path_in_schema);
  if (!isDeepStrictEqual(paths, schema.children.flatMap(leavesOf)))
    throw new Error('its columns differ from its schema');
  for (const { dictionary_page_offset, data_page_offset, total_compressed_size } of chunks) {
    const [start, length] = [Number(dictionary_page_offset || data_page_offset), Number(total_compressed_size)];
    if (!(start >= 0 && length >= 0 && start + length <= byteLength)) throw new Error('a column lies past its end');
  }
}

async function checkedMetadata(container: Container) {
  const buffer = await bufferOf(container);
  const metadata = await parquetMetadataAsync(buffer);
  const schema = parquetSchema(metadata);
  const codecs = ['UNCOMPRESSED', ...Object.keys(compressorsFor(container))];
  let bytes = 0;
  for (const { columns, num_rows } of metadata.row_groups) {
    const chunks = columns.flatMap(({ meta_data }) => meta_data ?? []);
    checkChunks(chunks, schema, buffer.byteLength);
    const { codec } = chunks.find((chunk) => !codecs.includes(chunk.codec)) ?? {};
    if (codec)
      throw new Unreadable(`${container.file.label}: it is packed with ${codec}. Write it with snappy or zstd.`);
    const sizes = chunks.map(({ total_uncompressed_size, num_values }) =>
      Math.max(Number(total_uncompressed_size), BYTES_PER_VALUE * Number(num_values), Number(num_rows)),
    );
    const size = sizes.reduce((sum, each) => sum + each, 0);
    bytes += size;
    checkUnpacked(bytes, container);
    checkHeld(size, container, 'a group of its rows', 'Write it with smaller row groups.');
  }
  return { metadata, schemas: schema.children };
}

/** A Parquet file as CSV, or as NDJSON if its columns nest. One group of rows is in memory at a time. */
export async function tableOf(container: Container): Promise<InputFile> {
  const { file } = container;
  const refuse = (error: unknown) => Promise.reject(damaged(container, WHAT, error));
  const { metadata, schemas } = await checkedMetadata(container).catch(refuse);
  const own = schemas.map(({ element }) => element.name);
  const partitions = partitionsIn(file.path).filter(({ name }) => !own.includes(name));
  const names = [...partitions.map(({ name }) => name), ...own];
  const isNested = schemas.some(({ children, element }) => children.length > 0 || element.converted_type === 'JSON');
  const lineOf = (values: Plain[]) =>
    isNested
      ? JSON.stringify(Object.fromEntries(names.map((name, i) => [name, values[i]])))
      : values.map(cellOf).join();

  async function* content(onRead?: (bytes: number) => void): AsyncGenerator<Buffer> {
    const options = { metadata, parsers: PARSERS, compressors: compressorsFor(container), useOffsetIndex: false };
    const scan = await parquetScan({ file: await bufferOf(container), ...options });
    const plain = schemas.map(plainOf);
    const constants: Plain[] = partitions.map(({ value }) => value);
    let piece = isNested ? '' : `${names.map(textCell).join()}\n`;
    let length = 0;
    for (const range of scan.ranges) {
      const rows = range.rowEnd - range.rowStart;
      const columns: ArrayLike<unknown>[] = [];
      for (const column of own) columns.push(await scan.readColumn({ column, ...range }));
      if (columns.some((column) => column.length < rows)) throw new Error('a column lacks rows');
      for (let row = 0; row < rows; row++) {
        piece += `${lineOf(constants.concat(columns.map((column, i) => plain[i](column[row]))))}\n`;
        if (piece.length < PIECE_LENGTH) continue;
        length += piece.length;
        checkUnpacked(length, container);
        yield Buffer.from(piece);
        piece = '';
      }
      onRead?.(((file.size ?? 0) * rows) / Number(metadata.num_rows));
    }
    yield Buffer.from(piece);
  }
  return {
    ...file,
    format: 'parquet',
    settings: { ...AS_CSV, decimal: 'point', header: undefined, headerLine: 1, ...(isNested && { format: 'json' }) },
    async *content(onRead) {
      try {
        yield* content(onRead);
      } catch (error) {
        await refuse(error);
      }
    },
  };
}
