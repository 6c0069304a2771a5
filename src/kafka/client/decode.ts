import { messageOf } from '../../errors.js';
import type { ReadingBatch } from '../../readings/batch.js';
import type { MessageDecoder } from '../../readings/messages.js';
import type { Drop } from '../../windows/network-windows.js';
import type { Fetched } from './record-batches.js';

export interface Decoded {
  readonly batch: ReadingBatch;
  /** Message `m` gave the readings from `starts[m]` up to `starts[m + 1]`. */
  readonly starts: Uint32Array;
  /** By message, for those that were not wholly usable. */
  readonly causes: ReadonlyMap<number, readonly string[]>;
}

/** Never throws: a message that stopped the pipeline would stop it again after every restart. */
function causesOf(decoder: MessageDecoder, value: Buffer | null): string[] {
  try {
    return value ? decoder.decode(value) : ['The message has no value.'];
  } catch (error) {
    return [`It could not be decoded: ${messageOf(error)}`];
  }
}

export function decodeMessages(decoder: MessageDecoder, messages: readonly Fetched[]): Decoded {
  const starts = new Uint32Array(messages.length + 1);
  const causes = new Map<number, string[]>();
  for (let m = 0; m < messages.length; m++) {
    const found = causesOf(decoder, messages[m].value);
    if (found.length > 0) causes.set(m, found);
    starts[m + 1] = decoder.pending;
  }
  return { batch: decoder.take(), starts, causes };
}

export function dropOf(
  reason: Drop['reason'],
  { catalog, series, timesMs, values }: ReadingBatch,
  index: number,
): Drop {
  return { reason, ...catalog[series[index]], timeMs: timesMs[index], value: values[index] };
}
