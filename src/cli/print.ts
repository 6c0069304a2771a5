import { ndjsonChunks, outputFile, type Publish } from '../connectors/output.js';
import { incidentLines, tableOf } from '../connectors/table.js';
import { recordsIn } from '../network/unit.js';
import { CLEAR_LINE } from '../terminal-text.js';
import type { RecordSettings } from '../tracking/output.js';

export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

export async function printRecords(records: Iterable<object>): Promise<void> {
  for (const chunk of ndjsonChunks(records)) await print(chunk);
}

/** Tables for a terminal, NDJSON for a pipe, and nothing where the records go to a file or to topics. */
export function printerFor(config: RecordSettings & { output?: string; kafkaBrokers?: string[] }): Publish | undefined {
  if (outputFile(config) || config.kafkaBrokers) return undefined;
  if (!process.stdout.isTTY) return (result) => printRecords(recordsIn(result, config));
  return ({ emitted, clustering }) =>
    print(CLEAR_LINE + incidentLines(emitted) + (clustering ? tableOf(clustering) : ''));
}
