interface Passage {
  readonly seen: Set<number>;
  lastMs: number;
  isSecond: boolean;
}

/**
 * Places the local times that come twice when clocks go back, by the order of the rows. A series is in its second
 * pass through the hour once a time repeats or steps back.
 */
export class RepeatedHour {
  private readonly passages = new Map<string, Passage>();

  /** `previousMs` is the last time read outside the hour, which shows whether the newest rows come first. */
  place(series: string, earlierMs: number, repeatMs: number, previousMs: number): number {
    const sincePreviousMs = earlierMs - previousMs;
    const isNewestFirst = sincePreviousMs < 0 && sincePreviousMs > -12 * repeatMs;
    // Two changes of the clock are months apart.
    const key = `${Math.round(earlierMs / (7 * 86_400_000))} ${series}`;
    const passage = this.passages.get(key) ?? { seen: new Set(), lastMs: earlierMs, isSecond: false };
    this.passages.set(key, passage);
    passage.isSecond ||= isNewestFirst ? earlierMs > passage.lastMs : earlierMs < passage.lastMs;
    const isSecond = passage.isSecond || passage.seen.has(earlierMs);
    passage.seen.add(earlierMs);
    passage.lastMs = earlierMs;
    return isSecond === isNewestFirst ? earlierMs : earlierMs + repeatMs;
  }
}
