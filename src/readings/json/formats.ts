import { type Format, LF, type Report, type Steady } from '../formats/format.js';
import type { Source } from '../source.js';
import { JsonDecoder, LONGEST_PREVIEW, tooDeep } from './decoder.js';
import { extentOf } from './extent.js';
import { NOT_AN_OBJECT } from './tree.js';

const [CR, SPACE, COMMA, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('\r ,{}[]');
const PREVIEWED_LINES = 5;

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

  steady(): Steady | undefined {
    return this.json.steady();
  }
}

/** An array of any length, or objects that span lines, read object by object. */
export class JsonDocumentFormat implements Format {
  line = 1;
  readonly terminator = CLOSE_OBJECT;
  private readonly json: JsonDecoder;
  private openArrays = 0;

  constructor(
    private readonly source: Source,
    private readonly report: Report,
  ) {
    this.json = new JsonDecoder(source, report);
  }

  consume(bytes: Buffer, isLast: boolean): number {
    let at = 0;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte === OPEN_ARRAY || byte === CLOSE_ARRAY) this.nest(byte === OPEN_ARRAY ? 1 : -1);
      const isBetween = byte <= SPACE || byte === COMMA || byte === OPEN_ARRAY || byte === CLOSE_ARRAY;
      const next = isBetween ? at + 1 : byte === OPEN_OBJECT ? this.decodeObject(bytes, at) : this.skip(bytes, at);
      if (next < 0) break;
      for (; at < next; at++) if (bytes[at] === LF) this.line++;
    }
    if (!isLast) return at;
    if (at < bytes.length || this.openArrays > 0) this.report('It is not valid JSON: it ends before it is complete.');
    this.openArrays = 0;
    this.json.endPack();
    return at;
  }

  private nest(step: number): void {
    const { maxNesting } = this.source.settings;
    this.json.endPack();
    this.openArrays += step;
    if (step > 0 && this.openArrays === maxNesting + 1) this.report(tooDeep(maxNesting));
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
