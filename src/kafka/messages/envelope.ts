import { isUtf8 } from 'node:buffer';
import type { InputSettings } from '../../readings/settings.js';
import type { Fetched } from '../client/record-batches.js';

/* A message's key and headers as fields of each of its readings: `@key`, `@key.PATH` and `@header.NAME`. */

const [KEY, HEADER] = ['@key', '@header.'];

/** Those of them that the input flags name. */
export function envelopeFields(settings: Partial<InputSettings>): string[] {
  const { timeColumn, stationColumn, variableColumn, valueColumn, networkColumn, flagColumn } = settings;
  const named = [timeColumn, stationColumn, variableColumn, valueColumn, networkColumn, flagColumn].flat();
  return [...new Set(named)].filter((name): name is string => /^@(key(\..+)?|header\..+)$/s.test(name ?? ''));
}

export const isOfKey = (field: string) => field.startsWith(KEY);

/** Bytes that are no text are a number if they have the size of Java's Integer or Long, and else are spelt in hex. */
function textOf(bytes: Buffer): string {
  if (isUtf8(bytes) && bytes.every((byte) => byte >= 0x20)) return bytes.toString();
  if (bytes.length === 4) return String(bytes.readInt32BE());
  return bytes.length === 8 ? String(bytes.readBigInt64BE()) : bytes.toString('hex');
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function keyPart(key: Buffer, field: string): string | undefined {
  const text = /^\s*[{"]/.test(key.toString('latin1', 0, 8)) ? key.toString() : undefined;
  let part = text && parsed(text);
  if (field === KEY) return typeof part === 'string' ? part : textOf(key);
  for (const step of field.split('.').slice(1)) part = (part as Record<string, unknown> | undefined)?.[step];
  return typeof part === 'string' || typeof part === 'number' ? String(part) : undefined;
}

/** The text of each field. `key` is the message's, without any framing. */
export function envelopeOf(message: Fetched, key: Buffer | null, fields: readonly string[]): Record<string, string> {
  const entries = fields.map((field) => {
    const bytes = isOfKey(field) ? key : message.header(field.slice(HEADER.length));
    const text = bytes && (isOfKey(field) ? keyPart(bytes, field) : textOf(bytes));
    if (!text) throw new Error(`the message has no ${field}.`);
    return [field, text];
  });
  return Object.fromEntries(entries);
}

const tagText = (text: string) => text.replace(/[\\ ,=]/g, '\\$&').replace(/[\r\n]/g, '\\ ');

/** The value with the fields added to each of its JSON objects, or as tags to each of its lines. */
export function withEnvelope(value: Buffer, envelope: Record<string, string>): Buffer {
  const text = value.toString().trim();
  const opening = `${JSON.stringify(envelope).slice(0, -1)},`;
  // Spliced in where that is possible, which is quick and leaves every number as it was written.
  if (/^\{\s*"/.test(text)) return Buffer.from(opening + text.slice(1));
  const json = parsed(text);
  if (typeof json === 'number') return Buffer.from(`${opening}"value":${text}}`);
  if (Array.isArray(json)) {
    const isObject = (item: unknown): item is object => item?.constructor === Object;
    return Buffer.from(JSON.stringify(json.map((item) => (isObject(item) ? { ...envelope, ...item } : item))));
  }
  if (/^[{[]/.test(text)) return value;
  const tags = Object.entries(envelope).map(([name, tag]) => `,${tagText(name)}=${tagText(tag)}`);
  return Buffer.from(text.replace(/^[ \t]*(?:[^\\ ,\n]|\\.){1,1000}/gm, (measurement) => measurement + tags.join('')));
}
