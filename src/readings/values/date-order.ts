import { dayStartMs, type WrittenTime } from './calendar.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export const ORDER_NAMES = { dmy: 'day, month, year', mdy: 'month, day, year', ymd: 'year, month, day' } as const;
const DAY_MS = 86_400_000;
const MOST_DATES = 2000;

/** Midnight UTC of a date in the order of writing, or NaN if that order gives no such day. */
export function dayInOrder([first, second, third]: WrittenTime['date'], order: DateOrder): number {
  if (order === 'ymd') return dayStartMs(first, second, third);
  return order === 'mdy' ? dayStartMs(third, first, second) : dayStartMs(third, second, first);
}

/** The distinct dates of some input, as written and in order of appearance. Their steps show which part is the day. */
export class WrittenDates {
  private readonly dates = new Map<number, WrittenTime['date']>();
  private hasTimesOfDay = false;

  add({ date, timeOfDayMs }: WrittenTime): void {
    this.hasTimesOfDay ||= timeOfDayMs > 0;
    if (this.dates.size < MOST_DATES) this.dates.set((date[0] * 100 + date[1]) * 10_000 + date[2], date);
  }

  /**
   * Another order, if `taken` puts the dates months or years apart where that one makes them days apart, or if only
   * that one fits them all. `isSure` is false where both give even steps.
   */
  rivalOf(taken: DateOrder): { order: DateOrder; isSure: boolean } | undefined {
    const own = this.stepsIn(taken);
    const [rival] = (['dmy', 'mdy', 'ymd'] as const)
      .map((order) => ({ order, ...this.stepsIn(order) }))
      .filter(({ order, fits }) => order !== taken && fits)
      .sort((a, b) => b.shortShare - a.shortShare);
    if (!rival || rival.shortShare < 0.5) return undefined;
    if (!own.fits) return { order: rival.order, isSure: true };
    if (own.shortShare * 2 > rival.shortShare || (own.marksMonths && !this.hasTimesOfDay)) return undefined;
    return { order: rival.order, isSure: this.hasTimesOfDay || !own.isMonthly };
  }

  private stepsIn(order: DateOrder) {
    const daysMs = [...this.dates.values()].map((date) => dayInOrder(date, order));
    const steps = daysMs.slice(1).map((dayMs, i) => Math.abs(dayMs - daysMs[i]) / DAY_MS);
    return {
      fits: !daysMs.some(Number.isNaN),
      shortShare: steps.filter((days) => days <= 7).length / Math.max(1, steps.length),
      isMonthly: steps.every((days) => days >= 28 && days <= 31),
      // Monthly and yearly figures are dated on the first or last day of their period.
      marksMonths: daysMs.every((dayMs) => [dayMs, dayMs + DAY_MS].some((ms) => new Date(ms).getUTCDate() === 1)),
    };
  }
}
