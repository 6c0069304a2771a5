import { open, truncate } from 'node:fs/promises';
import { InputError, messageOf } from '../errors.js';
import { type Result, recordsIn } from '../network/unit.js';
import { text } from '../setting.js';
import { type RecordSettings, recordSettings } from '../tracking/output.js';

export const outputSettings = {
  output: text('FILE').optional().describe('write NDJSON here instead of to standard output'),
  ...recordSettings,
};

/** Resolves once a result's records have been taken, so a slow reader slows the pipeline. */
export type Publish = (result: Result) => Promise<void>;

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

/** The file that `--output` names, if any. */
export const outputFile = ({ output }: { output?: string }) => (output === '-' ? undefined : output);

/** The file is replaced, but for its first `keptBytes`. */
export async function openOutput(path: string, extras: RecordSettings, keptBytes = 0) {
  if (keptBytes > 0) await truncate(path, keptBytes);
  const file = await open(path, keptBytes > 0 ? 'a' : 'w').catch((error) => {
    throw new InputError(`Cannot write to ${path} (${messageOf(error)}). Choose another --output.`);
  });
  const write: Publish = async (result) => {
    for (const chunk of ndjsonChunks(recordsIn(result, extras))) await file.appendFile(chunk);
  };
  return { write, close: () => file.close() };
}
