import { isUtf8 } from 'node:buffer';
import type { OutputRecord } from '../../tracking/records.js';
import type { TopicPartition } from './fetch.js';
import type { Topics } from './topics.js';
import type { Outgoing } from './transactions.js';

/** A message that gave no reading, or some readings that no window holds. */
export interface DeadLetter {
  /** `undecodable`, `late`, `future`, or the limit that was reached, such as `max-stations`. */
  readonly reason: string;
  readonly cause: string;
  readonly origin: TopicPartition & { readonly offset: number };
}

/** As JSON, a byte can take six, and the letter must fit one message. */
const QUOTED_BYTES = 64 * 1024;
const CAUSE_LENGTH = 4096;

/** `NETWORK/STATION`. The network is escaped, so that no two stations share a key. */
export const keyOf = (network: string, station?: string) =>
  network.replace(/[%/]/g, encodeURIComponent) + (station === undefined ? '' : `/${station}`);

export function recordMessage(record: OutputRecord, topics: Topics): Outgoing {
  const byType: Partial<Record<OutputRecord['type'], string>> = {
    assignment: topics.assignments,
    change: topics.changes,
    window: topics.windows,
    incident: topics.incidents,
  };
  const key = keyOf(record.network, 'station' in record ? (record.station ?? undefined) : undefined);
  return { topic: byType[record.type] ?? topics.details, key, value: JSON.stringify(record) };
}

function quote(bytes: Buffer | null) {
  if (!bytes) return { message: null };
  const encoding = isUtf8(bytes) ? 'utf8' : 'base64';
  return {
    message: bytes.toString(encoding, 0, QUOTED_BYTES),
    ...(encoding === 'base64' && { encoding }),
    ...(bytes.length > QUOTED_BYTES && { truncated: true }),
  };
}

export function deadLetterMessage(
  { reason, cause, origin }: DeadLetter,
  bytes: Buffer | null,
  topics: Topics,
): Outgoing {
  const letter = { type: 'dead-letter', reason, cause: cause.slice(0, CAUSE_LENGTH), origin, ...quote(bytes) };
  const key = `${origin.topic}:${origin.partition}:${origin.offset}`;
  return { topic: topics.deadLetters, key, value: JSON.stringify(letter) };
}
