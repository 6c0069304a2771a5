import { InputError, messageOf } from '../../errors.js';
import { printable } from '../../terminal-text.js';
import { Ambiguity } from '../ambiguity.js';
import type { Source } from '../source.js';
import { type Format, LF, type Report, tooLong } from './format.js';
import { extentOf, fieldsOf, NOT_AN_OBJECT } from './json-fields.js';
import { JsonTemplate } from './json-template.js';
import { RecordDecoder } from './records.js';

const [CR, SPACE, COMMA, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('\r ,{}[]');
const MOST_TEMPLATES = 4;
const PREVIEWED_LINES = 5;
/** Short enough that no nesting in it can exhaust the stack. */
const LONGEST_PREVIEW = 4096;
/** Python writes these for missing values, although JSON has no such words. Strings are matched to be passed over. */
const NOT_FINITE = /("(?:[^"\\]|\\.)*")|\bNaN\b/g;

function parse(text: string): unknown {
  try {
    return JSON.parse(text.includes('NaN') ? text.replace(NOT_FINITE, (_, string) => string ?? 'null') : text);
  } catch (error) {
    throw new InputError(`It is not valid JSON: ${printable(messageOf(error))}.`);
  }
}

/** Decodes one JSON value after another: by a template of an earlier record where one fits, else by `JSON.parse`. */
class JsonDecoder {
  private readonly records: RecordDecoder;
  private readonly templates: JsonTemplate[] = [];
  private matched: JsonTemplate | undefined;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {
    this.records = new RecordDecoder(source);
  }

  /** Looks ahead at a line without decoding it. */
  preview(line: string): void {
    if (line.length > LONGEST_PREVIEW) return;
    try {
      const [fields] = fieldsOf(parse(line));
      if (fields) this.records.preview(fields);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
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

  decodeMatched(): void {
    const cause = this.matched?.rows.decode(this.matched.cells);
    if (cause !== undefined) this.report(cause);
  }

  /** Decodes an object, or an array of objects, that fills the given bytes. */
  decode(bytes: Buffer, start: number, end: number): void {
    const { maxLineBytes, maxNesting } = this.source.settings;
    if (end - start > maxLineBytes) this.report(tooLong(maxLineBytes));
    else if (extentOf(bytes, start, end).depth > maxNesting) {
      this.report(`It nests deeper than ${maxNesting} levels. If that is right, raise --max-nesting.`);
    } else this.guarded(() => this.decodeText(bytes.toString('utf8', start, end).trim(), bytes, start));
  }

  private decodeText(text: string, bytes: Buffer, start: number): void {
    if (text === '') return;
    const value = parse(text);
    if (!Array.isArray(value) && this.learn(text, value, bytes, start)) this.decodeMatched();
    else for (const record of Array.isArray(value) ? value : [value]) this.guarded(() => this.decodeRecord(record));
  }

  private decodeRecord(record: unknown): void {
    for (const fields of fieldsOf(record)) {
      const cause = this.records.decode(fields);
      if (cause !== undefined) this.report(cause);
    }
  }

  /** Whether the record has become a template, and is matched by it. */
  private learn(text: string, value: unknown, bytes: Buffer, start: number): boolean {
    if (text.includes('\\') || text.includes('[')) return false;
    const [fields] = fieldsOf(value);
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

/** One JSON value a line. A damaged line spoils no other. */
export class JsonLinesFormat implements Format {
  line = 1;
  readonly terminator = LF;
  private readonly json: JsonDecoder;

  constructor(source: Source, report: Report) {
    this.json = new JsonDecoder(source, report);
  }

  consume(bytes: Buffer): number {
    const { json } = this;
    const end = bytes.lastIndexOf(LF) + 1;
    if (this.line === 1) {
      const head = bytes.toString('utf8', 0, Math.min(end, PREVIEWED_LINES * LONGEST_PREVIEW));
      for (const line of head.split('\n', PREVIEWED_LINES)) json.preview(line);
    }
    for (let at = 0; at < end; at++, this.line++) {
      let after = json.match(bytes, at);
      if (after >= 0 && bytes[after] === CR) after++;
      if (after >= 0 && bytes[after] === LF) json.decodeMatched();
      else {
        after = bytes.indexOf(LF, at);
        json.decode(bytes, at, bytes[after - 1] === COMMA ? after - 1 : after);
      }
      at = after;
    }
    return end;
  }
}

/** An array of any length, or objects that span lines, read object by object. */
export class JsonDocumentFormat implements Format {
  line = 1;
  readonly terminator = CLOSE_OBJECT;
  private readonly json: JsonDecoder;
  private openArrays = 0;

  constructor(
    source: Source,
    private readonly report: Report,
  ) {
    this.json = new JsonDecoder(source, report);
  }

  consume(bytes: Buffer, isLast: boolean): number {
    let at = 0;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte === OPEN_ARRAY || byte === CLOSE_ARRAY) this.openArrays += byte === OPEN_ARRAY ? 1 : -1;
      const isBetween = byte <= SPACE || byte === COMMA || byte === OPEN_ARRAY || byte === CLOSE_ARRAY;
      const next = isBetween ? at + 1 : byte === OPEN_OBJECT ? this.decodeObject(bytes, at) : this.skip(bytes, at);
      if (next < 0) break;
      for (; at < next; at++) if (bytes[at] === LF) this.line++;
    }
    if (!isLast) return at;
    if (at < bytes.length || this.openArrays > 0) this.report('It is not valid JSON: it ends before it is complete.');
    this.openArrays = 0;
    return at;
  }

  private decodeObject(bytes: Buffer, start: number): number {
    const matchedEnd = this.json.match(bytes, start);
    const end = matchedEnd >= 0 ? matchedEnd : extentOf(bytes, start, bytes.length).end;
    if (matchedEnd >= 0) this.json.decodeMatched();
    else if (end >= 0) this.json.decode(bytes, start, end);
    return end;
  }

  private skip(bytes: Buffer, start: number): number {
    this.report(NOT_AN_OBJECT);
    const next = bytes.indexOf(OPEN_OBJECT, start);
    this.openArrays = 0;
    return next < 0 ? bytes.length : next;
  }
}
