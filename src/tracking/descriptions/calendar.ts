import { centred, correlation, countOf, mean, minus, power, type Series, variance } from './series.js';
import { type Division, partsOf, type Timeline } from './timeline.js';

/** What repeats in a curve by the day and by the week. */
export interface Habits {
  /** The usual day around its mean, by part of the clock; empty without a clock. */
  readonly day: Series;
  /** The days on which that is followed; absent if it explains too little. */
  readonly rhythm?: 'daily' | 'weekday';
  /** Absent unless the window has a day's worth of weekend and three of weekdays. */
  readonly weekend?: Weekend;
  /** The curve without its mean at each time of day, which makes part of a day comparable with a whole one. */
  readonly rest: Series;
}

interface Weekend {
  readonly weekdayMean: number;
  readonly excess: number;
  /** Whether the excess stands out from the differences between any days, and from a trend. */
  readonly isDistinct: boolean;
}

/** The shares of variance that a rhythm must explain of the bins, and a weekend of the days. */
const RHYTHM_SHARE = 0.2;
const WEEKEND_SHARE = 1 / 3;
/** What keeps no hours, such as rain or wind, seldom keeps weekends, so chance is the likelier cause. */
const WEEKEND_SHARE_WITHOUT_RHYTHM = 0.8;

export function habitsOf(curve: Series, { clock, days, isWeekend }: Timeline): Habits {
  const rest = clock ? withoutRhythm(curve, clock) : centred(curve);
  const [weekdays, weekends] = [false, true].map((wanted) =>
    curve.map((value, bin) => (isWeekend[bin] === wanted ? value : NaN)),
  );
  const binsPerDay = days?.parts.reduce((most, bins) => Math.max(most, bins.length), 0) ?? Infinity;
  const hasBoth = countOf(weekends) >= binsPerDay && countOf(weekdays) >= 3 * binsPerDay;

  const isOfWeekdays = clock && hasBoth && hasRhythm(weekdays, clock) && runsOtherwise(weekends, weekdays, clock);
  const rhythm = isOfWeekdays ? 'weekday' : clock && hasRhythm(curve, clock) ? 'daily' : undefined;
  const day = clock ? usualDay(isOfWeekdays ? weekdays : curve, clock) : [];
  if (!days || !hasBoth) return { day, rhythm, rest };

  const [usual, atWeekends] = [weekdays, weekends].map((some) => (clock ? partsOf(some, clock) : [mean(some)]));
  const byDay = partsOf(rest, days);
  const flags = isWeekend.map(Number);
  const share = correlation(byDay, partsOf(flags, days)) ** 2;
  const isSteady = share >= WEEKEND_SHARE_WITHOUT_RHYTHM && correlation(rest, flags) ** 2 >= RHYTHM_SHARE;
  const isDistinct =
    share >= Math.max(WEEKEND_SHARE, correlation(byDay, [...byDay.keys()]) ** 2) && (!clock || !!rhythm || isSteady);
  return {
    day,
    rhythm,
    rest,
    weekend: { weekdayMean: mean(usual), excess: mean(minus(atWeekends, usual)), isDistinct },
  };
}

const usualDay = (curve: Series, clock: Division) => centred(partsOf(curve, clock, true));

/** Whether the weekend's usual day differs from the weekdays' markedly, and by more than one of those does. */
function runsOtherwise(weekends: Series, weekdays: Series, clock: Division): boolean {
  const usual = usualDay(weekdays, clock);
  const gap = power(minus(usual, usualDay(weekends, clock)));
  return gap > Math.max(RHYTHM_SHARE * power(usual), power(withoutRhythm(weekdays, clock)));
}

/** By the adjusted R squared, which is about 0 for noise, however few the days. */
function hasRhythm(curve: Series, clock: Division): boolean {
  const values = countOf(curve);
  const parts = countOf(partsOf(curve, clock));
  const unexplained = (power(withoutRhythm(curve, clock)) / variance(curve)) * ((values - 1) / (values - parts));
  return values >= 1.5 * parts && 1 - unexplained >= RHYTHM_SHARE;
}

function withoutRhythm(curve: Series, clock: Division): Series {
  const rest = curve.slice();
  partsOf(curve, clock).forEach((usual, part) => {
    for (const bin of clock.parts[part]) rest[bin] -= usual;
  });
  return rest;
}
