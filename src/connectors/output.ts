import { open, truncate } from 'node:fs/promises';
import { InputError, messageOf } from '../errors.js';
import { type Settings, text } from '../setting.js';
import { CLEAR_LINE } from '../terminal-text.js';
import type { Clustering } from '../tracking/clustering.js';
import { recordSettings, recordsOf } from '../tracking/output.js';
import { tableOf } from './table.js';

export const outputSettings = {
  output: text('FILE').optional().describe('write NDJSON here instead of to standard output'),
  ...recordSettings,
};

export interface Output {
  /** Resolves once the operating system has taken the records, so a slow reader slows the pipeline. */
  write(clustering: Clustering): Promise<void>;
  close(): Promise<void>;
}

const CHUNK_LENGTH = 1 << 16;

/** Records as NDJSON, in pieces of a size that is cheap to write. */
export function* ndjsonChunks(records: Iterable<object>): Generator<string> {
  let chunk = '';
  for (const record of records) {
    chunk += `${JSON.stringify(record)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

export async function printRecords(records: Iterable<object>): Promise<void> {
  for (const chunk of ndjsonChunks(records)) await print(chunk);
}

/** A file is replaced, but for its first `keptBytes`. */
export async function openOutput(settings: Settings<typeof outputSettings>, keptBytes = 0): Promise<Output> {
  const { output: path } = settings;
  if (path === undefined || path === '-') {
    const write = (clustering: Clustering) =>
      process.stdout.isTTY ? print(CLEAR_LINE + tableOf(clustering)) : printRecords(recordsOf(clustering, settings));
    return { write, close: async () => {} };
  }
  if (keptBytes > 0) await truncate(path, keptBytes);
  const file = await open(path, keptBytes > 0 ? 'a' : 'w').catch((error) => {
    throw new InputError(`Cannot write to ${path} (${messageOf(error)}). Choose another --output.`);
  });
  return {
    async write(clustering) {
      for (const chunk of ndjsonChunks(recordsOf(clustering, settings))) await file.appendFile(chunk);
    },
    close: () => file.close(),
  };
}
