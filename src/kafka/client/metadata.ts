import type { Broker } from 'kafkajs';
// @ts-expect-error kafkajs has no types for its internals.
import Decoder from 'kafkajs/src/protocol/decoder.js';
// @ts-expect-error As above.
import Encoder from 'kafkajs/src/protocol/encoder.js';

/** What kafkajs's own metadata lacks. */
export interface TopicFacts {
  /** Kafka's number for the error, or 0. */
  readonly errorCode: number;
  /** A topic that is created again has another. */
  readonly id: string | undefined;
  /** A bit for each operation that the client may perform; negative if the broker does not say. */
  readonly operations: number;
}

const METADATA = 3;
/** The first with topic ids; brokers have known it since Kafka 2.8. */
const VERSION = 10;
const ID_BYTES = 16;

/** In this version each structure ends in tagged fields, for which `writeUVarIntBytes()` writes none. */
function encode(topics: readonly string[]) {
  const named = (topic: string) =>
    new Encoder().writeBuffer(Buffer.alloc(ID_BYTES)).writeUVarIntString(topic).writeUVarIntBytes();
  const [mayCreate, withClusterOperations, withTopicOperations] = [false, false, true];
  return new Encoder()
    .writeUVarIntBytes()
    .writeUVarIntArray(topics.map(named))
    .writeBoolean(mayCreate)
    .writeBoolean(withClusterOperations)
    .writeBoolean(withTopicOperations)
    .writeUVarIntBytes();
}

function decode(payload: Buffer): Map<string, TopicFacts> {
  const decoder = new Decoder(payload);
  const structures = <Item>(read: () => Item): Item[] =>
    decoder.readUVarIntArray(() => {
      const item = read();
      decoder.readTaggedFields();
      return item;
    });
  const [text, int] = [() => decoder.readUVarIntString(), () => decoder.readInt32()];
  const ints = () => decoder.readUVarIntArray(int);
  const broker = () => [int(), text(), int(), text()];
  const partition = () => [decoder.readInt16(), int(), int(), int(), ints(), ints(), ints()];
  const topic = (): [string, TopicFacts] => {
    const [errorCode, name, id] = [decoder.readInt16(), text(), decoder.readBytes(ID_BYTES) as Buffer];
    const [_isInternal, _partitions, operations] = [decoder.readBoolean(), structures(partition), int()];
    return [name, { errorCode, id: id.some(Boolean) ? id.toString('base64url') : undefined, operations }];
  };
  decoder.readTaggedFields();
  const [_throttleMs, _brokers, _cluster, _controller] = [int(), structures(broker), text(), int()];
  return new Map(structures(topic));
}

/** Empty if the broker is too old to say. */
export async function describeTopics(broker: Broker, topics: readonly string[]): Promise<Map<string, TopicFacts>> {
  // @ts-expect-error These are internal too.
  const { versions, connectionPool } = broker;
  if (versions[METADATA].maxVersion < VERSION) return new Map();
  const { facts } = await connectionPool.send({
    request: { apiKey: METADATA, apiVersion: VERSION, apiName: 'Metadata', encode: async () => encode(topics) },
    response: { decode: async (payload: Buffer) => ({ facts: decode(payload) }), parse: async (data: unknown) => data },
  });
  return facts;
}
