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
const MOST_SERIES = 2048;
/** Bins in the usual time for which a held value lasts. */
const BINS_PER_REST = 16;

export interface Suggestion {
  readonly windowMs: number;
  readonly hopMs: number;
  readonly binMs: number;
}

/** Clocks jitter, so an interval just over a round step is that step. */
const binOf = (intervalMs: number) =>
  STEPS.find((step) => step >= 0.95 * intervalMs) ?? Math.ceil(intervalMs / DAY) * DAY;

/** The first gaps between the readings of one series. */
interface Pace {
  readonly gapsMs: number[];
  readonly isHeld: boolean;
  /** Whether it has sent nothing but 0 and 1 by turns, as a switch does that reports its changes. */
  takesTurns: boolean;
  last: number;
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);

function intervalOf({ gapsMs, isHeld, takesTurns }: Pace): number {
  if (!isHeld && !(takesTurns && gapsMs.length >= 4)) return Float64Array.from(gapsMs).sort()[(gapsMs.length - 1) >> 1];
  return Math.max(1, Math.round(sum(gapsMs.map((gapMs) => gapMs ** 2)) / sum(gapsMs) / BINS_PER_REST));
}

/** Takes the measure of readings that come in order of time and share one catalog. */
export class Survey {
  readings = 0;
  /** Readings with the series and time of an earlier one. */
  repeats = 0;
  firstMs = Number.NaN;
  lastMs = Number.NaN;
  private readonly lastBySeries: Float64Array;
  /** By series; undefined for those that are not among the sample. */
  private readonly paces: (Pace | undefined)[];
  private readonly sample: Pace[];
  private settlingSpanMs = 0;

  /** `treatmentOf` says which series the user has called `held`, or `ignore`. */
  constructor(seriesCount: number, treatmentOf: (series: number) => string | undefined = () => undefined) {
    this.lastBySeries = new Float64Array(seriesCount).fill(Number.NaN);
    // Steps of the golden ratio fall in with no order of stations and variables.
    const isSampled = (series: number) => ((series * 0.618_033_988_75) % 1) * seriesCount < MOST_SERIES;
    this.paces = Array.from({ length: seriesCount }, (_, series) =>
      isSampled(series) && treatmentOf(series) !== 'ignore'
        ? { gapsMs: [], isHeld: treatmentOf(series) === 'held', takesTurns: true, last: Number.NaN }
        : undefined,
    );
    this.sample = this.paces.filter((pace) => pace !== undefined);
  }

  add({ series, timesMs, values }: Omit<ReadingBatch, 'catalog'>): void {
    const { lastBySeries, paces } = this;
    const mostGaps = MOST_GAPS / this.sample.length;
    for (let i = 0; i < series.length; i++) {
      const gapMs = timesMs[i] - lastBySeries[series[i]];
      lastBySeries[series[i]] = timesMs[i];
      if (gapMs === 0) this.repeats++;
      const pace = paces[series[i]];
      if (!pace || pace.gapsMs.length >= mostGaps) continue;
      if (gapMs > 0) {
        pace.gapsMs.push(gapMs);
        pace.takesTurns &&= values[i] + pace.last === 1 && values[i] * pace.last === 0;
      }
      pace.last = values[i];
    }
    if (this.readings === 0) this.firstMs = timesMs[0];
    this.lastMs = timesMs[timesMs.length - 1];
    this.readings += series.length;
  }

  /** The usual gap between readings, which most series keep or beat; undefined if no series has two times. */
  get intervalMs(): number | undefined {
    const intervalsMs = Float64Array.from(
      this.sample.filter(({ gapsMs }) => gapsMs.length > 0),
      intervalOf,
    ).sort();
    return intervalsMs[intervalsMs.length >> 1];
  }

  /** Whether later readings are unlikely to change the suggestion. */
  get isSettled(): boolean {
    const spanMs = this.lastMs - this.firstMs;
    if (this.readings < 2 * MOST_GAPS || spanMs < this.settlingSpanMs) return false;
    if (this.sample.filter(({ gapsMs }) => gapsMs.length > 0).length < 0.75 * this.sample.length) return false;
    this.settlingSpanMs = 2 * MOST_BINS * binOf(this.intervalMs ?? 0);
    return spanMs >= this.settlingSpanMs;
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
