import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';

/*
 * Plain data as bytes that every Node version reads alike:
 *
 *     "curvestream" | version u8 | SHA-256 of the rest | JSON length u32 | JSON | bytes of the typed arrays
 *
 * In the JSON, every array starts with a tag that names what it stands for. Numbers in typed arrays are little-endian.
 */

export const FORMAT_VERSION = 2;

const MAGIC = Buffer.from('curvestream');
const CHECKSUM_AT = MAGIC.length + 1;
const BODY_AT = CHECKSUM_AT + 32;
const TYPED_ARRAYS = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
};
type TypedArrayName = keyof typeof TYPED_ARRAYS;

/** The refusal of stored data that does not add up. */
export const damaged = (subject: string, cause: string) =>
  new InputError(
    `${subject} is damaged: ${cause}. It was left as it is; restore it, or start afresh with a new --state or --kafka-group.`,
  );

class Flattener {
  readonly blobs: Uint8Array[] = [];
  #blobBytes = 0;

  flatten(value: unknown): unknown {
    if (value === undefined) return ['undefined'];
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number') {
      if (Object.is(value, -0)) return ['number', '-0'];
      return Number.isFinite(value) ? value : ['number', String(value)];
    }
    if (Array.isArray(value)) return ['list', this.#each(value)];
    if (value instanceof Set) return ['set', this.#each(value)];
    if (value instanceof Map) return ['map', this.#each(value.keys()), this.#each(value.values())];
    if (ArrayBuffer.isView(value)) return this.#blob(value);
    if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      const fields: Record<string, unknown> = { ...value };
      for (const key of Object.keys(fields)) fields[key] = this.flatten(fields[key]);
      return fields;
    }
    throw new TypeError(`State must be plain data, but holds a ${value.constructor.name}.`);
  }

  #each(items: Iterable<unknown>): unknown[] {
    return Array.from(items, (item) => this.flatten(item));
  }

  #blob(view: ArrayBufferView): unknown {
    const name = Object.entries(TYPED_ARRAYS).find(([, kind]) => view instanceof kind)?.[0];
    if (!name) throw new TypeError(`State must be plain data, but holds a ${view.constructor.name}.`);
    const start = this.#blobBytes;
    this.blobs.push(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
    this.#blobBytes += view.byteLength;
    return [name, start, this.#blobBytes];
  }
}

function revive(json: unknown, blobs: Uint8Array): unknown {
  if (json === null || typeof json !== 'object') return json;
  if (!Array.isArray(json)) {
    return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, revive(item, blobs)]));
  }
  const [tag, first, second] = json;
  const each = (items: unknown[]) => items.map((item) => revive(item, blobs));
  switch (tag) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(first);
    case 'list':
      return each(first);
    case 'set':
      return new Set(each(first));
    case 'map':
      return new Map(each(first).map((key, index) => [key, revive(second[index], blobs)]));
    default:
      // The copy aligns the numbers, and lets the rest of the bytes be freed.
      return new TYPED_ARRAYS[tag as TypedArrayName](new Uint8Array(blobs.subarray(first, second)).buffer);
  }
}

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest();

/** Takes objects, arrays, Maps, Sets, typed arrays, text, booleans, null, undefined and any number. */
export function encodeState(value: unknown): Buffer {
  const flattener = new Flattener();
  const json = Buffer.from(JSON.stringify(flattener.flatten(value)));
  const header = Buffer.alloc(BODY_AT + 4);
  MAGIC.copy(header);
  header[MAGIC.length] = FORMAT_VERSION;
  header.writeUInt32LE(json.length, BODY_AT);
  const bytes = Buffer.concat([header, json, ...flattener.blobs]);
  sha256(bytes.subarray(BODY_AT)).copy(bytes, CHECKSUM_AT);
  return bytes;
}

/** The checksum that encoded bytes carry. */
export const checksumOf = (bytes: Buffer) => bytes.subarray(CHECKSUM_AT, BODY_AT);

/** The value that was encoded. `subject` names the bytes in a refusal, such as `The state in ./state`. */
export function decodeState<Value>(bytes: Buffer, subject: string): Value {
  if (bytes.length < BODY_AT + 4 || !bytes.subarray(0, MAGIC.length).equals(MAGIC)) {
    throw damaged(subject, 'it does not start as curvestream state does');
  }
  const version = bytes[MAGIC.length];
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `${subject} has format version ${version}, from a newer curvestream; this one reads up to version ` +
        `${FORMAT_VERSION}. It was left as it is; upgrade curvestream.`,
    );
  }
  const body = bytes.subarray(BODY_AT);
  if (version === 0 || !sha256(body).equals(checksumOf(bytes))) throw damaged(subject, 'its checksum does not match');
  const blobsAt = 4 + body.readUInt32LE(0);
  return revive(JSON.parse(body.toString('utf8', 4, blobsAt)), body.subarray(blobsAt)) as Value;
}
