import protobuf, { type Field, type NamespaceBase, type Type } from 'protobufjs';
import { plainInteger, type SchemaText, type ToJson } from './schema.js';

type Fields = Record<string, unknown>;

const WELL_KNOWN = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'];
const WRAPPER = /^\.google\.protobuf\.(Double|Float|U?Int32|U?Int64|Bool|String)Value$/;

function plainValue({ resolvedType, long, bytes }: Field, value: unknown): unknown {
  if (resolvedType instanceof protobuf.Type) return plainMessage(resolvedType, value as Fields);
  if (resolvedType instanceof protobuf.Enum) return resolvedType.valuesById[value as number] ?? value;
  if (bytes) return undefined;
  return long ? plainInteger(BigInt(String(value))) : value;
}

/** A proto3 writer leaves a zero out, and that is a reading. Only a field that tracks its presence can be missing. */
function plainMessage(type: Type, message: Fields): unknown {
  const entries = type.fieldsArray.flatMap((field): [string, unknown][] => {
    const value = message[field.name];
    if (field.repeated) return [[field.name, (value as unknown[]).map((item) => plainValue(field, item))]];
    if (field.map) {
      const items = Object.entries(value as Fields).map(([key, item]) => [key, plainValue(field, item)]);
      return [[field.name, Object.fromEntries(items)]];
    }
    const isMissing = value == null || (field.hasPresence && !Object.hasOwn(message, field.name));
    return [[field.name, isMissing ? null : plainValue(field, value)]];
  });
  const fields = Object.fromEntries(entries);
  if (type.fullName === '.google.protobuf.Timestamp') {
    return new Date(Number(fields.seconds) * 1000 + Number(fields.nanos) / 1e6).toISOString();
  }
  return WRAPPER.test(type.fullName) ? fields.value : fields;
}

const messagesIn = (space: NamespaceBase) => space.nestedArray.filter((item) => item instanceof protobuf.Type);

export function protobufReader({ text, references }: SchemaText): ToJson {
  const root = new protobuf.Root();
  const parse = (source: string) => protobuf.parse(source, root, { keepCase: true });
  for (const reference of references) if (!/^\s*package google\.protobuf;/m.test(reference)) parse(reference);
  for (const name of WELL_KNOWN) root.addJSON(protobuf.common.get(`google/protobuf/${name}.proto`)?.nested ?? {});
  const packageOf = (name: string | undefined) => (name ? root.define(name) : root);
  const { package: name } = protobuf.parse(text);
  const imported = new Set(messagesIn(packageOf(name)));
  parse(text);
  root.resolveAll();
  const own = messagesIn(packageOf(name)).filter((type) => !imported.has(type));

  // The payload starts with the path to its type among the file's messages. An empty path stands for the first.
  return (payload) => {
    const reader = protobuf.Reader.create(payload);
    let [type, choices] = [own[0], own];
    for (let steps = reader.sint32(); steps > 0 && type; steps--) {
      type = choices[reader.sint32()];
      choices = type && messagesIn(type);
    }
    if (!type) throw new Error('it names a message type that the schema lacks');
    return Buffer.from(JSON.stringify(plainMessage(type, type.decode(reader) as unknown as Fields)));
  };
}
