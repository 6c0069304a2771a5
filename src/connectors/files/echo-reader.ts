import type { BatchBuilder } from '../../readings/builder.js';
import { Echo } from '../../readings/echo/echo.js';
import { copyBytes, type Segment } from '../../readings/echo/segment.js';
import { LF } from '../../readings/formats/format.js';
import type { StreamDecoder } from '../../readings/formats/stream.js';
import type { Scan, Scanners } from './scanners.js';

/** After an echo that was of no use, the wait for the next try doubles, up to this many segments. */
const LONGEST_PAUSE = 64;

export type Step = () => void;

interface Job {
  readonly segment: Segment;
  readonly length: number;
  readonly echo?: Echo;
  readonly scan?: Promise<Scan>;
}

/**
 * Feeds a decoder in segments of whole lines, which are scanned ahead of it. Segments are cut by size alone and decoded
 * in order, so the number of threads changes nothing but the speed.
 */
export class EchoReader {
  private echo: Echo | undefined;
  private readonly jobs: Job[] = [];
  private segment: Segment | undefined;
  private filled = 0;
  private headBytes = 0;
  private pause = 1;
  private pauseLeft = 0;

  constructor(
    private readonly decoder: StreamDecoder,
    private readonly builder: BatchBuilder,
    private readonly scanners: Scanners,
  ) {}

  /** Each step decodes some of the text, and must be taken before the next is drawn. Steps in `text` keep their place. */
  async *steps(text: AsyncIterable<Buffer | Step>): AsyncGenerator<Step> {
    for await (const item of text) {
      if (typeof item === 'function') {
        yield* this.flush();
        yield item;
      } else yield* this.segment ? this.fill(item) : this.head(item);
    }
    yield* this.flush();
    if (this.segment) this.scanners.spare.push(this.segment);
  }

  /** The head of a file shows its layout. It, a short input, and other formats go straight to the decoder. */
  private async *head(chunk: Buffer): AsyncGenerator<Step> {
    const { decoder, scanners } = this;
    this.headBytes += chunk.length;
    const end =
      !scanners.areWorthIt(chunk.length) || this.headBytes < scanners.segmentBytes / 4 ? 0 : chunk.lastIndexOf(LF) + 1;
    if (end > 0) yield () => decoder.write(chunk.subarray(0, end));
    if (end > 0 && decoder.steady()) {
      this.segment = scanners.segment();
      yield* this.fill(chunk.subarray(end));
    } else yield () => decoder.write(chunk.subarray(end));
  }

  private async *fill(chunk: Buffer): AsyncGenerator<Step> {
    for (let at = 0; at < chunk.length; ) {
      const full = this.segment as Segment;
      const copied = copyBytes(chunk.subarray(at), full.bytes, this.filled);
      at += copied;
      this.filled += copied;
      if (this.filled < full.size) return;
      this.submit(full.bytes.lastIndexOf(LF) + 1 || full.size);
      while (this.jobs.length > this.scanners.depth) yield await this.next();
    }
  }

  private async *flush(): AsyncGenerator<Step> {
    if (this.filled > 0) this.submit(this.filled);
    while (this.jobs.length > 0) yield await this.next();
  }

  /** Sends off the first `length` bytes of the open segment, and starts the next with the rest. */
  private submit(length: number): void {
    const segment = this.segment as Segment;
    this.segment = this.scanners.segment();
    this.filled = segment.bytes.copy(this.segment.bytes, 0, length, this.filled);
    if (!this.echo && this.pauseLeft-- <= 0)
      this.echo = Echo.of(this.decoder, this.builder, () => this.scanners.local());
    const { echo } = this;
    this.jobs.push({ segment, length, echo, scan: echo && this.scanners.scan(segment, length, echo.form) });
  }

  private async next(): Promise<Step> {
    const { segment, length, echo, scan } = this.jobs.shift() as Job;
    const { rows, scanner = 0 } = (await scan) ?? {};
    return () => {
      if (!echo || echo !== this.echo || rows === undefined) this.decoder.write(segment.bytes.subarray(0, length));
      else if (echo.decode(segment, length, rows, scanner)) this.pause = 1;
      else {
        this.echo = undefined;
        this.pauseLeft = this.pause;
        this.pause = Math.min(LONGEST_PAUSE, 2 * this.pause);
      }
      this.scanners.spare.push(segment);
    };
  }
}
