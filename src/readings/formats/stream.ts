import { InputError } from '../../errors.js';
import { JsonDocumentFormat, JsonLinesFormat } from '../json/formats.js';
import type { Source } from '../source.js';
import { CsvFormat, SAMPLE_BYTES, SAMPLE_LINES } from './csv.js';
import { type Format, LF, type Report, type Steady, tooLong } from './format.js';
import { InfluxFormat, parseLineProtocol } from './influx.js';

function formatOf(head: string, source: Source, report: Report, isLive: boolean): Format {
  const lines = head
    .split('\n', 20)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
  // The first line may be damaged, as when a stream is joined midway.
  const isJson =
    /^(?:\{|\[\s*(?:[{[\]]|$))/.test(lines[0] ?? '') || lines.slice(1, 5).some((line) => /^\{".*\}$/.test(line));
  const isInflux = lines
    .slice(0, 5)
    .some((line) => /^\d+$/.test(parseLineProtocol(line)?.texts[0] ?? '') || /^[\w.-]+(?:,\w+=\S+)+ \w+=/.test(line));
  const format = source.settings.format ?? (isJson ? 'json' : isInflux ? 'influx' : 'csv');
  source.understanding.format ??= format;
  if (format === 'csv') return new CsvFormat(source, report, isLive);
  if (format === 'influx') return new InfluxFormat(source, report);
  const spansLines =
    /^\[|^\{$|[{[,]$/.test(lines[0] ?? '') &&
    (lines[0].startsWith('[') || !lines[1]?.startsWith('{"') || lines[0].endsWith('['));
  return spansLines ? new JsonDocumentFormat(source, report) : new JsonLinesFormat(source, report);
}

function hasLines(bytes: Buffer, count: number): boolean {
  let at = -1;
  for (let line = 0; line < count; line++) {
    at = bytes.indexOf(LF, at + 1);
    if (at < 0) return false;
  }
  return true;
}

/** Decodes UTF-8 in any format, in chunks that may end anywhere. */
export class StreamDecoder {
  private format: Format | undefined;
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private isSkippingLine = false;

  /** A live stream is decoded from its first line on; otherwise a sample is awaited, which makes for better guesses. */
  constructor(
    private readonly source: Source,
    private readonly report: Report,
    private readonly isLive: boolean,
  ) {}

  get line(): number {
    return this.format?.line ?? 1;
  }

  /** Whether some of what was written waits for more. */
  get hasRest(): boolean {
    return this.pendingBytes > 0 || this.isSkippingLine;
  }

  steady(): Steady | undefined {
    return this.format?.steady?.();
  }

  /** Counts lines whose readings were made elsewhere. */
  passOver(lines: number): void {
    if (this.format) this.format.line += lines;
  }

  /** The caller may change `chunk` afterwards. */
  write(chunk: Buffer): void {
    const rest = this.isSkippingLine ? this.skipLine(chunk) : chunk;
    this.pending.push(rest);
    this.pendingBytes += rest.length;
    if (!this.format || rest.includes(this.format.terminator)) this.consume(false);
    else this.pending[this.pending.length - 1] = Buffer.from(rest);
    const excess = this.pendingBytes - this.source.settings.maxLineBytes;
    if (!this.format || excess <= 0) return;
    // Whole lines that wait, as below an open quote, are judged one by one when their turn comes.
    const areWhole = this.format.terminator === LF && this.pending[0].includes(LF);
    if (!areWhole || excess > SAMPLE_BYTES) this.refuseLine(this.format);
  }

  end(): void {
    this.pending.push(Buffer.of(LF));
    this.consume(true);
  }

  private consume(isLast: boolean): void {
    const bytes = Buffer.concat(this.pending);
    if (!this.format && (isLast || this.showsFormat(bytes))) {
      this.format = formatOf(bytes.toString('utf8', 0, 2 ** 16).trimStart(), this.source, this.report, this.isLive);
    }
    const rest = bytes.subarray(this.format?.consume(bytes, isLast) ?? 0);
    this.pending = [rest];
    this.pendingBytes = rest.length;
  }

  private showsFormat(bytes: Buffer): boolean {
    if (bytes.length >= SAMPLE_BYTES) return true;
    if (!this.isLive) return hasLines(bytes, SAMPLE_LINES + (this.source.settings.headerLine ?? 0));
    // A lone line that is neither JSON nor line protocol may be a header, or the tail of a record.
    const lines = bytes.toString('utf8', 0, bytes.lastIndexOf(LF) + 1).match(/^[ \t]*[^#\s].*/gm) ?? [];
    return lines.length > 1 || lines.some((line) => /^\s*[{[]/.test(line) || parseLineProtocol(line));
  }

  private refuseLine(format: Format): void {
    const cause = tooLong(this.source.settings.maxLineBytes);
    // Without lines there is no place to take up the input again.
    if (format.terminator !== LF) throw new InputError(cause);
    format.reportStrays?.();
    this.report(cause);
    this.pending = [];
    this.pendingBytes = 0;
    this.isSkippingLine = true;
    format.line++;
  }

  private skipLine(chunk: Buffer): Buffer {
    const end = chunk.indexOf(LF);
    this.isSkippingLine = end < 0;
    return chunk.subarray(end < 0 ? chunk.length : end + 1);
  }
}
