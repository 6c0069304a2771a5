import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { RowForm } from '../../readings/echo/form.js';
import { Scanner } from '../../readings/echo/scanner.js';
import { Segment } from '../../readings/echo/segment.js';
import type { ScanRequest } from './scan-thread.js';

/** By way of the package's root, so that it holds for the sources too. */
const THREAD = new URL('../../../dist/connectors/files/scan-thread.js', import.meta.url);
/** The thread that merges their rows keeps up with no more. */
const USUAL_MOST_THREADS = 4;
const SEGMENTS_PER_THREAD = 3;
/** Less text is read before the code of a scan is up to speed. */
const FEWEST_SEGMENTS = 8;

export interface Scan {
  /** Which scanner has numbered the skeletons. */
  readonly scanner: number;
  /** Undefined if the scanner failed. */
  readonly rows: number | undefined;
}

class ScanThread {
  hasFailed = false;
  private readonly worker = new Worker(THREAD, { execArgv: [] });
  private readonly waiting: ((rows?: number) => void)[] = [];
  private form: RowForm | undefined;

  constructor() {
    this.worker.on('message', (rows: number) => this.waiting.shift()?.(rows));
    // An error ends the thread. The decoder then reads its rows, as it can any.
    this.worker.on('error', () => {});
    this.worker.on('exit', () => {
      this.hasFailed = true;
      for (const resolve of this.waiting.splice(0)) resolve();
    });
  }

  scan({ size, memory }: Segment, length: number, form: RowForm): Promise<number | undefined> {
    const request: ScanRequest = { size, memory, length, form: form === this.form ? undefined : form };
    this.form = form;
    this.worker.postMessage(request);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  close(): void {
    void this.worker.terminate();
  }
}

/** Scans segments: on this thread at first, and on others once the text is long enough to pay for their start. */
export class Scanners {
  /** Segments that nobody is using. */
  readonly spare: Segment[] = [];
  private threads: ScanThread[] | undefined;
  private own: Scanner | undefined;
  private scanned = 0;
  private unscannedBytes = 0;

  constructor(
    private readonly threadCount = Math.min(USUAL_MOST_THREADS, availableParallelism()),
    readonly segmentBytes = 2 ** 20,
    private readonly segmentsAlone = 16,
  ) {}

  /** How many scans may be under way. */
  get depth(): number {
    return SEGMENTS_PER_THREAD * (this.threads?.length ?? 0);
  }

  /** Counts text that is not scanned, and says whether there has been enough to begin. */
  areWorthIt(bytes: number): boolean {
    this.unscannedBytes += bytes;
    return this.unscannedBytes >= FEWEST_SEGMENTS * this.segmentBytes;
  }

  /** The scanner of this thread. */
  local(): Scanner {
    this.own ??= new Scanner(this.segmentBytes);
    return this.own;
  }

  segment(): Segment {
    return this.spare.pop() ?? new Segment(this.segmentBytes);
  }

  async scan(segment: Segment, length: number, form: RowForm): Promise<Scan> {
    if (this.scanned++ >= this.segmentsAlone && this.threadCount > 1) this.threads ??= this.start();
    const at = this.scanned % this.threadCount;
    const thread = this.threads?.[at];
    if (thread && !thread.hasFailed) return { scanner: at + 1, rows: await thread.scan(segment, length, form) };
    return { scanner: 0, rows: this.local().scan(form, segment, length) };
  }

  close(): void {
    for (const thread of this.threads?.splice(0) ?? []) thread.close();
    this.spare.length = 0;
    this.own = undefined;
  }

  /** Node's permissions, or the system's limits, may allow fewer. */
  private start(): ScanThread[] {
    const threads: ScanThread[] = [];
    try {
      while (threads.length < this.threadCount) threads.push(new ScanThread());
    } catch {}
    return threads;
  }
}
