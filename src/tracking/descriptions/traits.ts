import type { Scale } from '../records.js';
import { peaksText } from './peaks.js';
import type { Portrait } from './portrait.js';
import { centred, correlation, known, mean, minus, power, type Series, trimmedMean, variance } from './series.js';
import { type Division, partsOf, type Timeline } from './timeline.js';

/** One variable of the whole network, against which a cluster is read. */
export interface Backdrop {
  readonly scale: Scale;
  readonly timeline: Timeline;
  /** As in a portrait, of all stations that have a cluster. */
  readonly curve: Series;
  readonly swing: number;
  /** A large difference on the curves' scale, by which variables are made comparable. */
  readonly unit: number;
}

/** One aspect of one cluster's curve. */
export interface Trait {
  /** Absent where nothing can be said truthfully. */
  readonly text?: string;
  /** On the curve's scale. The distance between two clusters' measures is how much they differ in this aspect. */
  readonly measure: Series;
  /** Whether the text depends on the time zone. */
  readonly isTimed?: boolean;
}

/** The shares of variance that a daily rhythm, the weekend or a straight line must explain to be named. */
const RHYTHM_SHARE = 0.2;
const WEEKEND_SHARE = 1 / 3;
const TREND_SHARE = 0.75;
/** In units: a difference under this is called none. */
const SLIGHT = 0.1;

const NOTHING: Trait = { measure: [] };

/** Always the same aspects, in the order in which they are told. */
export function traitsOf(portrait: Portrait, backdrop: Backdrop): Trait[] {
  const aspects = [level, swing, rhythm, weekend, course, features];
  // What a minority reads is not what the cluster is.
  const isReported = portrait.reporting >= 0.5;
  const absence = {
    text: isReported ? undefined : 'mostly unreported',
    measure: [isReported ? 0 : SLIGHT * backdrop.unit],
  };
  return [...aspects.map((aspect) => (isReported ? aspect(portrait, backdrop) : NOTHING)), absence];
}

function level({ curve, zero }: Portrait, network: Backdrop): Trait {
  if (network.scale === 'shape' || network.timeline.course.kind === 'set') return NOTHING;
  const excess = mean(minus(curve, network.curve));
  const ratio = (mean(curve) - zero) / (mean(curve) - excess);
  const comparison = comparisonOf(excess, ratio, network.unit);
  const texts = {
    none: 'close to',
    up: `${comparison.by} above`,
    down: `${comparison.by} below`,
    times: comparison.by,
  };
  return { text: `${texts[comparison.kind]} the network's mean`, measure: [excess] };
}

function swing(portrait: Portrait, network: Backdrop): Trait {
  const { curve } = portrait;
  if (network.timeline.course.kind === 'set' || curve.length < 2) return NOTHING;
  if (network.scale === 'shape') {
    // Standardized members have a variance of 1, of which their mean curve keeps what they share.
    const text = portrait.swing === 0 ? 'constant' : variance(curve) < 0.25 ? 'members share little' : undefined;
    return { text, measure: [Math.sqrt(variance(curve))] };
  }
  const ratio = portrait.swing / network.swing;
  const isFar = (other: number) => Math.max(ratio / other, other / ratio) >= 1.5;
  // Large stations swing widely as a matter of course.
  const isNews = isFar(1) && (Number.isNaN(portrait.zero) || isFar(mean(curve) / mean(network.curve)));
  const text = isNews ? `varies ${figure(ratio)} times as much as the average station` : undefined;
  return { text: portrait.swing === 0 ? 'constant' : text, measure: [portrait.swing] };
}

function rhythm(portrait: Portrait, backdrop: Backdrop): Trait {
  const { clock, isWeekend } = backdrop.timeline;
  if (!clock) return NOTHING;
  const everyDay = portrait.curve;
  const [weekdays, weekends] = [false, true].map((wanted) => only(everyDay, isWeekend, wanted));
  const [usual, atWeekends] = [weekdays, weekends].map((curve) => centred(partsOf(curve, clock, trimmedMean)));
  const isOfWeekdays = power(minus(usual, atWeekends)) > 0.2 * power(usual) && hasRhythm(weekdays, clock);
  const profile = isOfWeekdays ? usual : centred(partsOf(everyDay, clock, trimmedMean));
  const peaks = isOfWeekdays || hasRhythm(everyDay, clock) ? peaksText(profile, clock) : undefined;
  const daily = peaks?.replace(/peaks|high/, (word) => `${isOfWeekdays ? 'weekday' : 'daily'} ${word}`);
  return {
    text: daily ?? (portrait.swing > 0 ? 'no clear daily rhythm' : undefined),
    measure: profile,
    isTimed: !!daily,
  };
}

/** By the adjusted R squared, which is about 0 for noise, however few the days. */
function hasRhythm(curve: Series, clock: Division): boolean {
  const values = known(curve).length;
  const parts = known(partsOf(curve, clock)).length;
  const unexplained = (power(withoutRhythm(curve, clock)) / variance(curve)) * ((values - 1) / (values - parts));
  return values >= 1.5 * parts && 1 - unexplained >= RHYTHM_SHARE;
}

/** What is left after the mean of each time of day, which makes part of a day comparable with a whole one. */
function withoutRhythm(curve: Series, clock: Division | undefined): Series {
  if (!clock) return centred(curve);
  const rest = [...curve];
  partsOf(curve, clock).forEach((usual, part) => {
    for (const bin of clock.parts[part]) rest[bin] -= usual;
  });
  return rest;
}

const only = (curve: Series, flags: readonly boolean[], wanted: boolean) =>
  curve.map((value, bin) => (flags[bin] === wanted ? value : NaN));

function weekend({ curve, zero, swing }: Portrait, { timeline: { days, clock, isWeekend }, unit }: Backdrop): Trait {
  if (!days || swing === 0) return NOTHING;
  const [weekdays, weekends] = [false, true].map((wanted) => only(curve, isWeekend, wanted));
  const binsPerDay = days.parts.reduce((most, bins) => Math.max(most, bins.length), 0);
  if (known(weekends).length < binsPerDay || known(weekdays).length < 3 * binsPerDay) return NOTHING;
  const [usual, atWeekends] = [weekdays, weekends].map((some) => (clock ? partsOf(some, clock) : [mean(some)]));
  const excess = mean(minus(atWeekends, usual));
  const { kind, by } = comparisonOf(excess, 1 + excess / (mean(usual) - zero), unit);

  const byDay = partsOf(withoutRhythm(curve, clock), days);
  const share = correlation(byDay, partsOf(isWeekend.map(Number), days)) ** 2;
  const isOfWeekend = share >= WEEKEND_SHARE && share > correlation(byDay, [...byDay.keys()]) ** 2;
  const amount = by.endsWith('%') ? `${by} ` : '';
  const texts = {
    none: 'as high at weekends as on weekdays',
    up: `${amount}higher at weekends`,
    down: `${amount}lower at weekends`,
    times: excess > 0 ? `${by} as high at weekends` : `${percent(excess / (mean(usual) - zero))} lower at weekends`,
  };
  const text = isOfWeekend || kind === 'none' ? texts[kind] : undefined;
  return { text, measure: [excess * Math.sqrt(2 / 7)], isTimed: true };
}

/** The curve from start to end, apart from its daily rhythm. */
function course(portrait: Portrait, backdrop: Backdrop): Trait {
  const { course, clock } = backdrop.timeline;
  if (course.kind === 'set' || portrait.swing === 0) return NOTHING;
  const values = partsOf(withoutRhythm(portrait.curve, clock), course);
  if (!(variance(values) > SLIGHT ** 2 * variance(portrait.curve))) return { measure: values };
  const trend = correlation(values, [...values.keys()]);
  if (trend ** 2 >= TREND_SHARE) return { text: trend > 0 ? 'rising' : 'falling', measure: values };
  const isTold =
    rhythm(portrait, backdrop).isTimed || /lower|higher|times/.test(weekend(portrait, backdrop).text ?? '');
  return { text: isTold ? undefined : peaksText(values, course), measure: values, isTimed: true };
}

function features({ curve }: Portrait, network: Backdrop): Trait {
  const { course } = network.timeline;
  if (course.kind !== 'set') return NOTHING;
  const excess = minus(curve, network.curve);
  const texts = [1, -1].flatMap((sign) => {
    const most = excess.reduce((best, value, at) => (sign * value > (sign * excess[best] || 0) ? at : best), 0);
    return sign * excess[most] > SLIGHT * network.unit ? `${sign > 0 ? 'high' : 'low'} ${course.at([most])}` : [];
  });
  return { text: texts.join(', ') || undefined, measure: excess };
}

/** A difference as a multiple, a percentage or, where ratios say nothing, an amount. */
function comparisonOf(excess: number, ratio: number, unit: number) {
  const change = ratio >= 0 && Number.isFinite(ratio) ? Math.abs(ratio - 1) : 0;
  if (change < 0.05 && Math.abs(excess) <= SLIGHT * unit) return { kind: 'none', by: '' } as const;
  if (change >= 0.5) return { kind: 'times', by: `${figure(ratio)} times` } as const;
  return { kind: excess > 0 ? 'up' : 'down', by: change >= 0.02 ? percent(change) : figure(Math.abs(excess)) } as const;
}

const figure = (value: number) => String(Number(value.toPrecision(2)));
const percent = (share: number) => `${Math.round(100 * Math.abs(share))}%`;
