import { InputError, messageOf } from '../../errors.js';
import { KafkaTrouble } from '../client/failures.js';
import { requestJson, serviceUrl } from '../client/http.js';
import type { SchemaText, ToJson } from './schema.js';

/** A framed message starts with a zero and its schema's id. */
const FRAMING_BYTES = 5;
const FLAG = '--kafka-schema-registry';
/** The registry's codes for a subject, a version and a schema that it does not have. */
const NOT_FOUND = [40401, 40402, 40403];
/** An id that is unknown, or whose schema is of no use, is asked for again after this long. */
const FAILURE_KEPT_MS = 60_000;
const MOST_SCHEMAS = 10_000;

interface Registered {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly { readonly subject: string; readonly version: number }[];
}

const READERS: Record<string, (schema: SchemaText) => Promise<ToJson>> = {
  AVRO: async (schema) => (await import('./avro.js')).avroReader(schema),
  PROTOBUF: async (schema) => (await import('./protobuf.js')).protobufReader(schema),
  JSON: async () => (payload) => payload,
};

export const schemaIdOf = (bytes: Buffer | null) =>
  bytes && bytes.length > FRAMING_BYTES && bytes[0] === 0 ? bytes.readUInt32BE(1) : undefined;

/** JSON needs no schema to be read, so it needs no registry either. */
export function unframeJson(bytes: Buffer): Buffer {
  const payload = bytes.subarray(FRAMING_BYTES);
  if (/^\s*(\{\s*"|\[\s*\{)/.test(payload.toString('latin1', 0, 64))) return payload;
  throw new Error(`it is framed for a Schema Registry, with the schema id ${schemaIdOf(bytes)}. Set ${FLAG}.`);
}

function authorization(): Record<string, string> {
  const [username, password, token] = ['USERNAME', 'PASSWORD', 'TOKEN'].map(
    (name) => process.env[`CURVESTREAM_SCHEMA_REGISTRY_${name}`],
  );
  if (token) return { authorization: `Bearer ${token}` };
  return username ? { authorization: `Basic ${Buffer.from(`${username}:${password ?? ''}`).toString('base64')}` } : {};
}

/** A client of Confluent's Schema Registry API. A schema never changes, so each is fetched once. */
export class SchemaRegistry {
  readonly #url: string;
  readonly #known = new Map<number, { toJson?: ToJson; fault?: string; untilMs: number }>();

  constructor(url: string) {
    this.#url = serviceUrl(url, FLAG).replace(/\/$/, '');
  }

  /** Makes these ids ready for `toJson`. It rejects with a KafkaTrouble while the registry is down. */
  async load(ids: ReadonlySet<number>): Promise<void> {
    if (this.#known.size > MOST_SCHEMAS) for (const id of this.#known.keys()) if (!ids.has(id)) this.#known.delete(id);
    for (const id of ids) {
      if ((this.#known.get(id)?.untilMs ?? 0) > Date.now()) continue;
      try {
        this.#known.set(id, { toJson: await this.#reader(id), untilMs: Infinity });
      } catch (error) {
        if (error instanceof KafkaTrouble || error instanceof InputError) throw error;
        this.#known.set(id, { fault: messageOf(error), untilMs: Date.now() + FAILURE_KEPT_MS });
      }
    }
  }

  toJson(bytes: Buffer): Buffer {
    const id = bytes.readUInt32BE(1);
    const { toJson, fault = 'it was not loaded' } = this.#known.get(id) ?? {};
    if (!toJson) throw new Error(`its schema, of the id ${id}, is not usable: ${fault}.`);
    try {
      return toJson(bytes.subarray(FRAMING_BYTES));
    } catch (error) {
      throw new Error(`its bytes do not fit the schema of the id ${id} (${messageOf(error)}).`);
    }
  }

  async #reader(id: number): Promise<ToJson> {
    const root = await this.#get(`schemas/ids/${id}`);
    const { schema, schemaType = 'AVRO' } = root;
    if (!Object.hasOwn(READERS, schemaType)) throw new Error(`the schema's type ${schemaType} is not supported`);
    const references = schemaType === 'JSON' ? [] : await this.#referencesOf(root, new Set());
    return READERS[schemaType]({ text: schema, references });
  }

  /** Each once, and after those that it refers to itself. */
  async #referencesOf({ references = [] }: Registered, seen: Set<string>): Promise<string[]> {
    const texts: string[] = [];
    for (const { subject, version } of references) {
      // A version that was deleted from its subject still serves the messages that were written with it.
      const path = `subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      if (seen.has(path)) continue;
      const registered = await this.#get(path);
      texts.push(...(await this.#referencesOf(registered, seen.add(path))), registered.schema);
    }
    return texts;
  }

  async #get(path: string): Promise<Registered> {
    const service = `The Schema Registry at ${this.#url}`;
    const { status, body } = await requestJson(service, `${this.#url}/${path}`, { headers: authorization() });
    if (typeof body.schema === 'string') return body as unknown as Registered;
    if (NOT_FOUND.includes(Number(body.error_code))) throw new Error(`the registry has no ${path.split('?')[0]}`);
    const remedy = [401, 403].includes(status)
      ? 'Check CURVESTREAM_SCHEMA_REGISTRY_USERNAME and _PASSWORD, or _TOKEN.'
      : `Check ${FLAG}.`;
    throw new InputError(`${service} answers with status ${status} and no schema. ${remedy}`);
  }
}
