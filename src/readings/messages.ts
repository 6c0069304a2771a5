import { Ambiguity } from './ambiguity.js';
import type { ReadingBatch } from './batch.js';
import { BatchBuilder } from './builder.js';
import { LF, tooLong } from './formats/format.js';
import { InfluxFormat } from './formats/influx.js';
import { JsonDocumentFormat } from './json/formats.js';
import { once } from './notices.js';
import { completeSettings, type InputSettings } from './settings.js';

const [SPACE, OPEN_OBJECT, OPEN_ARRAY] = Buffer.from(' {[');
const BYTE_ORDER_MARK = 0xefbbbf;

/** Decodes messages that each hold JSON readings, alone or in an array, or lines of Influx line protocol. */
export class MessageDecoder {
  private readonly builder = new BatchBuilder();
  private readonly settings: InputSettings;
  private readonly json: JsonDocumentFormat;
  private readonly influx: InfluxFormat;
  private causes: string[] = [];

  constructor(settings: Partial<InputSettings>, onNotice: (message: string) => void = () => {}) {
    this.settings = completeSettings(settings);
    const conventions = { dateOrder: this.settings.dateOrder };
    const source = {
      settings: this.settings,
      builder: this.builder,
      conventions,
      understanding: {},
      notice: once(onNotice),
    };
    const report = (cause: string) => void this.causes.push(cause);
    this.json = new JsonDocumentFormat(source, report);
    this.influx = new InfluxFormat(source, report);
  }

  /** How many readings wait to be taken. */
  get pending(): number {
    return this.builder.length;
  }

  /** Adds a message's readings, and returns the causes of whatever in it was unusable. */
  decode(bytes: Uint8Array): string[] {
    this.causes = [];
    if (bytes.length > this.settings.maxLineBytes) return [tooLong(this.settings.maxLineBytes)];
    try {
      this.decodeBuffer(Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    } catch (error) {
      if (!(error instanceof Ambiguity)) throw error;
      this.causes.push(error.message);
    }
    return this.causes;
  }

  take(): ReadingBatch {
    return this.builder.take();
  }

  private decodeBuffer(bytes: Buffer): void {
    let start = bytes.length >= 3 && bytes.readUIntBE(0, 3) === BYTE_ORDER_MARK ? 3 : 0;
    let end = bytes.length;
    while (start < end && bytes[start] <= SPACE) start++;
    while (start < end && bytes[end - 1] <= SPACE) end--;
    const format =
      this.settings.format ?? (bytes[start] === OPEN_OBJECT || bytes[start] === OPEN_ARRAY ? 'json' : 'influx');
    if (start === end) this.causes.push('The message is empty.');
    else if (format !== 'json') this.influx.consume(Buffer.concat([bytes.subarray(start, end), Buffer.of(LF)]));
    else this.json.consume(start === 0 ? bytes : bytes.subarray(start), true);
  }
}
