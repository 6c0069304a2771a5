import { InputError, messageOf } from '../../errors.js';
import { printable } from '../../terminal-text.js';
import { Ambiguity } from '../ambiguity.js';
import { type Report, type Steady, tooLong } from '../formats/format.js';
import { type Fields, RecordDecoder } from '../formats/records.js';
import type { Source } from '../source.js';
import { isObject } from './branch.js';
import { extentOf } from './extent.js';
import { isSenml, SenmlPack } from './senml.js';
import { JsonTemplate } from './template.js';
import { RecordTree } from './tree.js';

const [OPEN_OBJECT] = Buffer.from('{');
const MOST_TEMPLATES = 4;
/** Short enough that no nesting in it can exhaust the stack. */
export const LONGEST_PREVIEW = 4096;
/** Python writes these for missing values, although JSON has no such words. Strings are matched to be passed over. */
const NOT_FINITE = /("(?:[^"\\]|\\.)*")|\bNaN\b/g;

export const tooDeep = (maxNesting: number) =>
  `It nests deeper than ${maxNesting} levels. If that is right, raise --max-nesting.`;

function parse(text: string): unknown {
  try {
    return JSON.parse(text.includes('NaN') ? text.replace(NOT_FINITE, (_, string) => string ?? 'null') : text);
  } catch (error) {
    throw new InputError(`It is not valid JSON: ${printable(messageOf(error))}.`);
  }
}

/** ChirpStack 3 and `mosquitto_sub -F %j` write the payload as JSON within a string. */
function withPayloadParsed(record: unknown, maxNesting: number): unknown {
  if (!isObject(record)) return record;
  const key = 'payloadlen' in record ? 'payload' : 'objectJSON';
  const text = record[key];
  if (typeof text !== 'string' || !/^[{[]/.test(text)) return record;
  const bytes = Buffer.from(text);
  if (extentOf(bytes, 0, bytes.length).depth > maxNesting) throw new InputError(tooDeep(maxNesting));
  return { ...record, [key]: parse(text) };
}

/** Decodes one JSON value after another: by a template of an earlier record where one fits, else by `JSON.parse`. */
export class JsonDecoder {
  private readonly records: RecordDecoder;
  private readonly tree: RecordTree;
  private readonly templates: JsonTemplate[] = [];
  private matched: JsonTemplate | undefined;
  private pack: SenmlPack | undefined;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {
    this.records = new RecordDecoder(source);
    this.tree = new RecordTree(source.settings);
  }

  /** Looks ahead at a line without decoding it. */
  preview(line: string): void {
    if (line.length > LONGEST_PREVIEW) return;
    let rows = 0;
    try {
      this.tree.walk(parse(line), (fields) => rows++ === 0 && this.records.preview(fields));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }

  /** Marks the start or end of an array, past which SenML's base fields do not hold. */
  endPack(): void {
    this.pack = undefined;
  }

  /** The end of the record at `start` if a template fits it, else -1. */
  match(bytes: Buffer, start: number): number {
    const { templates } = this;
    for (let i = 0; i < templates.length; i++) {
      const end = templates[i].match(bytes, start);
      if (end < 0 || end - start > this.source.settings.maxLineBytes) continue;
      this.matched = templates[i];
      return end;
    }
    return -1;
  }

  steady(): Steady | undefined {
    const { matched, templates } = this;
    return matched && { rows: matched.rows, cells: matched.cells, holds: () => templates.includes(matched) };
  }

  decodeMatched(): void {
    const cause = this.matched?.rows.decode(this.matched.cells);
    if (cause !== undefined) this.report(cause);
  }

  /** Decodes an object, or an array of objects, that fills the given bytes. */
  decode(bytes: Buffer, start: number, end: number): void {
    const { maxLineBytes, maxNesting } = this.source.settings;
    if (end - start > maxLineBytes) this.report(tooLong(maxLineBytes));
    else if (extentOf(bytes, start, end).depth > maxNesting) {
      this.report(tooDeep(maxNesting));
    } else this.guarded(() => this.decodeText(bytes.toString('utf8', start, end).trim(), bytes, start));
  }

  private decodeText(text: string, bytes: Buffer, start: number): void {
    if (text === '') return;
    const value = parse(text);
    if (Array.isArray(value)) {
      this.endPack();
      for (const record of value) this.guarded(() => this.decodeRecord(record));
      this.endPack();
    } else this.decodeRecord(value, (fields) => this.learn(text, fields, bytes, start));
  }

  private decodeRecord(written: unknown, learn?: (fields: Fields) => boolean): void {
    let record = withPayloadParsed(written, this.source.settings.maxNesting);
    if (isObject(record) && isSenml(record, this.pack !== undefined)) {
      this.pack ??= new SenmlPack();
      record = this.pack.resolve(record);
      if (record === undefined) return;
    }
    this.tree.walk(record, (fields) => {
      if (record === written && !fields.nesting && learn?.(fields)) this.decodeMatched();
      else {
        const cause = this.records.decode(fields);
        if (cause !== undefined) this.report(cause);
      }
    });
  }

  /** Whether the record has become a template, and is matched by it. */
  private learn(text: string, fields: Fields, bytes: Buffer, start: number): boolean {
    if (text.includes('\\') || text.includes('[')) return false;
    const rows = this.records.decoderOf(fields);
    const template = typeof rows === 'string' ? undefined : JsonTemplate.of(text, fields, rows);
    if (!template || template.match(bytes, bytes.indexOf(OPEN_OBJECT, start)) < 0) return false;
    if (this.templates.unshift(template) > MOST_TEMPLATES) this.templates.pop();
    this.matched = template;
    return true;
  }

  private guarded(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof Ambiguity) throw error;
      this.report(error.message);
    }
  }
}
