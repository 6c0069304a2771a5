import type { Broker } from 'kafkajs';
// @ts-expect-error kafkajs has no types for its internals.
import Decoder from 'kafkajs/src/protocol/decoder.js';
// @ts-expect-error As above.
import Fetch from 'kafkajs/src/protocol/requests/fetch/index.js';
import { KafkaTrouble } from './failures.js';
import type { Stretch } from './record-batches.js';

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export const nameOf = ({ topic, partition }: TopicPartition) => `${topic}:${partition}`;

export interface FetchedPartition extends Stretch {
  readonly highWatermark: number;
}

/** The newest that kafkajs has; brokers have known it since Kafka 2.3. */
const VERSION = 11;
const READ_COMMITTED = 1;
/** A fetch is decoded in one go; compressed, this can be a hundred thousand messages. */
const FETCH_BYTES = 1 << 20;

/** Reads a response as kafkajs does, but leaves its records as bytes. */
async function decode(payload: Buffer) {
  const decoder = new Decoder(payload);
  const long = () => Number(decoder.readInt64().toString());
  const partition = () => ({
    partition: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    highWatermark: long(),
    lastStableOffset: long(),
    logStartOffset: long(),
    aborted: decoder.readArray(() => ({ producerId: long(), firstOffset: long() })),
    preferredReadReplica: decoder.readInt32(),
    batches: decoder.readBytes() ?? Buffer.alloc(0),
  });
  return {
    clientSideThrottleTime: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    sessionId: decoder.readInt32(),
    responses: decoder.readArray(() => ({ topicName: decoder.readString(), partitions: decoder.readArray(partition) })),
  };
}

/** One partition from `offset` on, up to its first open transaction. A broker that throttles answers with nothing. */
export async function fetchPartition(
  broker: Broker,
  { topic, partition }: TopicPartition,
  offset: number,
  maxWaitTime: number,
): Promise<FetchedPartition | undefined> {
  const { response, ...request } = Fetch.protocol({ version: VERSION })({
    isolationLevel: READ_COMMITTED,
    maxWaitTime,
    minBytes: 1,
    maxBytes: FETCH_BYTES,
    topics: [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes: FETCH_BYTES }] }],
  });
  // @ts-expect-error The pool is internal too.
  const answer = broker.connectionPool.send({ ...request, response: { decode, parse: response.parse } });
  const { responses } = await answer.catch((error: Error) => {
    throw error.name === 'KafkaJSOffsetOutOfRange' ? new KafkaTrouble(error.message, 'OFFSET_OUT_OF_RANGE') : error;
  });
  return responses[0]?.partitions[0];
}
