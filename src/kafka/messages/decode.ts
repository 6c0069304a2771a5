import { messageOf } from '../../errors.js';
import type { ReadingBatch } from '../../readings/batch.js';
import { MessageDecoder } from '../../readings/messages.js';
import type { InputSettings } from '../../readings/settings.js';
import type { Drop } from '../../windows/network-windows.js';
import type { Fetched } from '../client/record-batches.js';
import type { KafkaSettings } from '../settings.js';
import { envelopeFields, envelopeOf, isOfKey, withEnvelope } from './envelope.js';
import { SchemaRegistry, schemaIdOf, unframeJson } from './registry.js';

export interface Decoded {
  readonly batch: ReadingBatch;
  /** Message `m` gave the readings from `starts[m]` up to `starts[m + 1]`. */
  readonly starts: Uint32Array;
  /** By message, for those that were not wholly usable. */
  readonly causes: ReadonlyMap<number, readonly string[]>;
}

type DecodeSettings = InputSettings & Pick<KafkaSettings, 'kafkaSchemaRegistry'>;

/** The tasks of one pipeline share what they have fetched. */
const registries = new WeakMap<DecodeSettings, SchemaRegistry>();

/** Decodes Kafka's messages: plain or framed for a Schema Registry, with any fields of their keys and headers. */
export class KafkaDecoder {
  readonly #decoder: MessageDecoder;
  readonly #fields: string[];
  readonly #needsKey: boolean;
  readonly #registry: SchemaRegistry | undefined;

  constructor(settings: DecodeSettings, onNotice?: (message: string) => void) {
    this.#decoder = new MessageDecoder(settings, onNotice);
    this.#fields = envelopeFields(settings);
    this.#needsKey = this.#fields.some(isOfKey);
    const url = settings.kafkaSchemaRegistry;
    if (url && !registries.has(settings)) registries.set(settings, new SchemaRegistry(url));
    this.#registry = registries.get(settings);
  }

  /** Rejects only if the registry fails. No message does, as it would stop the pipeline again after every restart. */
  async decode(messages: readonly Fetched[]): Promise<Decoded> {
    await this.#registry?.load(this.#schemaIds(messages));
    const starts = new Uint32Array(messages.length + 1);
    const causes = new Map<number, string[]>();
    for (let m = 0; m < messages.length; m++) {
      const found = this.#add(messages[m]);
      if (found.length > 0) causes.set(m, found);
      starts[m + 1] = this.#decoder.pending;
    }
    return { batch: this.#decoder.take(), starts, causes };
  }

  #schemaIds(messages: readonly Fetched[]): Set<number> {
    const ids = new Set<number | undefined>();
    for (const message of messages) {
      ids.add(schemaIdOf(message.value));
      if (this.#needsKey) ids.add(schemaIdOf(message.key) || undefined);
    }
    return new Set([...ids].filter((id) => id !== undefined));
  }

  #add(message: Fetched): string[] {
    let { value } = message;
    if (!value) return ['The message has no value.'];
    try {
      if (schemaIdOf(value) !== undefined) value = this.#unframe(value);
      if (this.#fields.length > 0) value = withEnvelope(value, envelopeOf(message, this.#keyOf(message), this.#fields));
      return this.#decoder.decode(value);
    } catch (error) {
      return [`It could not be decoded: ${messageOf(error)}`];
    }
  }

  /** A small Long starts as a framed key of the id 0 would, which no schema has. */
  #keyOf({ key }: Fetched): Buffer | null {
    const isFramed = this.#needsKey && key && schemaIdOf(key) && (this.#registry || key.length !== 8);
    return isFramed ? this.#unframe(key) : key;
  }

  #unframe(bytes: Buffer): Buffer {
    return this.#registry ? this.#registry.toJson(bytes) : unframeJson(bytes);
  }
}

export function dropOf(
  reason: Drop['reason'],
  { catalog, series, timesMs, values }: ReadingBatch,
  index: number,
): Drop {
  return { reason, ...catalog[series[index]], timeMs: timesMs[index], value: values[index] };
}
