import avro from 'avsc';
import { plainInteger, type SchemaText, type ToJson } from './schema.js';

const DAY_MS = 86_400_000;

/** avsc's own refuses a long beyond 2^53, such as a time in nanoseconds. */
const long = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => plainInteger(bytes.readBigInt64LE()),
  toBuffer: () => Buffer.alloc(8),
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'number' || typeof value === 'string',
  compare: (a: number, b: number) => Math.sign(a - b),
});

/** A logical type that is only ever read. */
function readAs<Stored>(convert: (stored: Stored, schema: { scale?: number }) => unknown) {
  return class extends avro.types.LogicalType {
    readonly #schema: { scale?: number };

    constructor(schema: avro.Schema & { scale?: number }, options?: unknown) {
      super(schema, options);
      this.#schema = schema;
    }

    override _fromValue = (stored: Stored) => convert(stored, this.#schema);
    override _toValue = (value: unknown) => value;
  };
}

const isoTime = (perMs: number) => (count: number | string) => new Date(Number(count) / perMs).toISOString();

const logicalTypes = {
  date: readAs((days: number) => new Date(days * DAY_MS).toISOString().slice(0, 10)),
  decimal: readAs((bytes: Buffer, { scale = 0 }) =>
    Number(`${BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`))}e-${scale}`),
  ),
  ...Object.fromEntries(
    Object.entries({ millis: 1, micros: 1e3, nanos: 1e6 }).flatMap(([unit, perMs]) => [
      [`timestamp-${unit}`, readAs(isoTime(perMs))],
      // Without its Z, so that --timezone applies.
      [`local-timestamp-${unit}`, readAs((count: number) => isoTime(perMs)(count).slice(0, -1))],
    ]),
  ),
};

/** A union's branch stands for its value, and raw bytes are no reading. */
function plain(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (Buffer.isBuffer(this[key])) return undefined;
  const branch = value as { unwrap?: unknown } | null;
  if (typeof branch?.unwrap !== 'function') return value;
  const inner: unknown = branch.unwrap();
  return Buffer.isBuffer(inner) ? undefined : inner;
}

export function avroReader({ text, references }: SchemaText): ToJson {
  const typeHook = (schema: avro.Schema) => (schema === 'long' || isPlainLong(schema) ? long : undefined);
  const options = { registry: {}, logicalTypes, typeHook, wrapUnions: true };
  for (const reference of references) avro.Type.forSchema(JSON.parse(reference), options);
  const type = avro.Type.forSchema(JSON.parse(text), options);
  return (payload) => Buffer.from(JSON.stringify(type.fromBuffer(payload), plain) ?? '');
}

function isPlainLong(schema: unknown): boolean {
  const { type, logicalType = '' } = schema as { type?: unknown; logicalType?: string };
  return type === 'long' && !Object.hasOwn(logicalTypes, logicalType);
}
