import type { ReadingBatch } from './batch.js';

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

/** Round durations. */
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 7].map((count) => count * DAY),
].sort((a, b) => a - b);

/** Windows, each with its hop. */
const WINDOWS = [
  [SECOND, 100],
  [10 * SECOND, SECOND],
  [MINUTE, 10 * SECOND],
  [5 * MINUTE, MINUTE],
  [15 * MINUTE, 3 * MINUTE],
  [HOUR, 10 * MINUTE],
  [6 * HOUR, HOUR],
  [DAY, 3 * HOUR],
  [3 * DAY, 12 * HOUR],
  [7 * DAY, DAY],
  [28 * DAY, 7 * DAY],
  [84 * DAY, 7 * DAY],
  [364 * DAY, 28 * DAY],
];
const MOST_BINS = 300;
const FEWEST_BINS = 12;
const MOST_GAPS = 2 ** 16;

export interface Suggestion {
  readonly windowMs: number;
  readonly hopMs: number;
  readonly binMs: number;
}

/** Clocks jitter, so an interval just over a round step is that step. */
const binOf = (intervalMs: number) =>
  STEPS.find((step) => step >= 0.95 * intervalMs) ?? Math.ceil(intervalMs / DAY) * DAY;

/** Takes the measure of readings that come in order of time and share one catalog. */
export class Survey {
  readings = 0;
  /** Readings with the series and time of an earlier one. */
  repeats = 0;
  firstMs = Number.NaN;
  lastMs = Number.NaN;
  private readonly lastBySeries: Float64Array;
  /** The first gaps between successive readings of a series. */
  private readonly gapsMs: number[] = [];
  private settlingSpanMs: number | undefined;

  constructor(seriesCount: number) {
    this.lastBySeries = new Float64Array(seriesCount).fill(Number.NaN);
  }

  add({ series, timesMs }: Pick<ReadingBatch, 'series' | 'timesMs'>): void {
    const { lastBySeries, gapsMs } = this;
    for (let i = 0; i < series.length; i++) {
      const gapMs = timesMs[i] - lastBySeries[series[i]];
      lastBySeries[series[i]] = timesMs[i];
      if (gapMs === 0) this.repeats++;
      else if (gapMs > 0 && gapsMs.length < MOST_GAPS) gapsMs.push(gapMs);
    }
    if (this.readings === 0) this.firstMs = timesMs[0];
    this.lastMs = timesMs[timesMs.length - 1];
    this.readings += series.length;
  }

  /** The median gap between a series' readings; undefined if no series has two times. */
  get intervalMs(): number | undefined {
    return Float64Array.from(this.gapsMs).sort()[(this.gapsMs.length - 1) >> 1];
  }

  /** Whether later readings can no longer change the suggestion. */
  get isSettled(): boolean {
    if (this.gapsMs.length < MOST_GAPS) return false;
    this.settlingSpanMs ??= 2 * MOST_BINS * binOf(this.intervalMs ?? 0);
    return this.lastMs - this.firstMs >= this.settlingSpanMs;
  }

  /** The longest round window that has at most a few hundred bins, and that the readings fill twice over if they can. */
  suggest(): Suggestion | undefined {
    const { intervalMs } = this;
    if (intervalMs === undefined) return undefined;
    const spanMs = this.lastMs - this.firstMs + intervalMs;
    const binMs = binOf(intervalMs);
    const fitting = WINDOWS.filter(([windowMs, hopMs]) => {
      const bins = windowMs / binMs;
      return hopMs % binMs === 0 && Number.isInteger(bins) && bins >= FEWEST_BINS && bins <= MOST_BINS;
    });
    const found =
      fitting.findLast(([windowMs]) => 2 * windowMs <= spanMs) ?? fitting.find(([windowMs]) => windowMs <= spanMs);
    if (found) return { windowMs: found[0], hopMs: found[1], binMs };
    const bins = Math.max(2, Math.min(48, Math.floor(spanMs / binMs)));
    return { windowMs: bins * binMs, hopMs: (bins === 48 ? 8 : 1) * binMs, binMs };
  }
}
