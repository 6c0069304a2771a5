import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { openInputs } from '../../src/connectors/files/inputs.js';
import { BatchBuilder } from '../../src/readings/builder.js';
import { readingsOf } from '../../src/readings/collect.js';
import { Transcoder } from '../../src/readings/encoding.js';
import { StreamDecoder } from '../../src/readings/formats/stream.js';
import { completeSettings } from '../../src/readings/settings.js';

/** A function that writes a file of a given name, each in a folder of its own, until the test file ends. */
export function scratchFiles() {
  const root = mkdtempSync(join(tmpdir(), 'curvestream-input-'));
  afterAll(() => rmSync(root, { recursive: true }));
  let count = 0;
  return (name, content) => {
    const folder = join(root, String(count++));
    mkdirSync(folder);
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Readings as `time station variable value`, which reads well in a failure. */
export const linesOf = (batch) =>
  readingsOf(batch).map(({ time, station, variable, value, network }) =>
    [time, network ? `${network}/${station}` : station, variable, value].join(' '),
  );

export async function readInputs(inputs, settings = {}) {
  const result = { lines: [], problems: [], notices: [] };
  const { batches } = await openInputs(inputs, settings, {
    onProblem: ({ origin, cause }) => result.problems.push(`${origin.replace(/.*[\\/]/, '')}: ${cause}`),
    onNotice: (message) => result.notices.push(message),
  });
  for await (const batch of batches) result.lines.push(...linesOf(batch));
  return result;
}

/** Decodes bytes as a file named `site` that arrives in chunks of `chunkBytes`, without sorting. */
export function decodeBytes(content, given = {}, { chunkBytes = 2 ** 16, isLive = false } = {}) {
  const bytes = Buffer.from(content);
  const settings = completeSettings(given);
  const [problems, notices] = [[], []];
  const notice = (message) => notices.push(message);
  const conventions = { dateOrder: settings.dateOrder, decimal: settings.decimal };
  const source = { settings, builder: new BatchBuilder(), conventions, understanding: {}, notice, name: 'site' };
  const decoder = new StreamDecoder(source, (cause) => problems.push(`line ${decoder.line}: ${cause}`), isLive);
  const transcoder = new Transcoder(settings.encoding, notice);
  for (let at = 0; at < bytes.length; at += chunkBytes)
    decoder.write(transcoder.write(bytes.subarray(at, at + chunkBytes)));
  decoder.write(transcoder.write(Buffer.alloc(0), true));
  decoder.end();
  const batch = source.builder.take();
  return { batch, lines: linesOf(batch), problems, notices };
}
