import type { Scale } from '../records.js';
import type { Habits } from './calendar.js';
import { peaksText } from './peaks.js';
import { isReported, type Portrait } from './portrait.js';
import { correlation, mean, minus, type Series, variance } from './series.js';
import { partsOf, type Timeline } from './timeline.js';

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
  /** A shorter text, for when the one before it told the same aspect of another variable. */
  readonly again?: string;
  /** Worth telling of a network's only variable even if other clusters share it. */
  readonly isDefining?: boolean;
  /** On the curve's scale. The distance between two clusters' measures is how much they differ in this aspect. */
  readonly measure: Series;
}

/** One cluster in one variable. */
export type Subject = Portrait & Habits;

/** The share of variance that a straight line must explain to be named. */
const TREND_SHARE = 0.75;
/** Beside a daily rhythm, a course with less than this share of the variance does not show. */
const COURSE_SHARE = 0.04;
/** In units: a difference under this is called none. */
const SLIGHT = 0.1;

const NOTHING: Trait = { measure: [] };

/** Always the same aspects, in the order in which they are told. */
export function traitsOf(portrait: Subject, backdrop: Backdrop): Trait[] {
  const aspects = [level, swing, idleness, rhythm, weekend, course, features];
  if (isReported(portrait)) return [...aspects.map((aspect) => aspect(portrait, backdrop)), { measure: [0] }];
  return [...aspects.map(() => NOTHING), { text: 'mostly unreported', measure: [SLIGHT * backdrop.unit] }];
}

function level({ curve, zero, idle }: Portrait, network: Backdrop): Trait {
  if (network.scale === 'shape' || network.timeline.course.kind === 'set') return NOTHING;
  const excess = mean(minus(curve, network.curve));
  if (idle === 1) return { measure: [excess] };
  const ratio = (mean(curve) - zero) / (mean(curve) - excess);
  const { kind, by } = comparisonOf(excess, ratio, network.unit);
  const texts = { none: 'close to', up: `${by} above`, down: `${by} below`, times: by };
  const whole = network.timeline.isInTime ? "the network's" : 'the overall';
  const again = kind === 'up' || kind === 'down' ? texts[kind] : undefined;
  return { text: `${texts[kind]} ${whole} mean`, again, measure: [excess] };
}

function swing(portrait: Portrait, network: Backdrop): Trait {
  const { curve } = portrait;
  if (network.timeline.course.kind === 'set' || curve.length < 2) return NOTHING;
  if (portrait.swing === 0) return { text: portrait.idle === 1 ? 'always zero' : 'constant', measure: [0] };
  if (network.scale === 'shape') {
    // Standardized members have a variance of 1, of which their mean curve keeps what they share.
    const shared = variance(curve);
    return { text: shared < 0.25 ? 'members move in different ways' : undefined, measure: [Math.sqrt(shared)] };
  }
  const ratio = portrait.swing / network.swing;
  const isFar = (other: number) => Math.max(ratio / other, other / ratio) >= 1.5;
  // Large stations swing widely as a matter of course.
  const isNews = isFar(1) && (Number.isNaN(portrait.zero) || isFar(mean(curve) / mean(network.curve)));
  const text = isNews ? `varies ${figure(ratio)} times as much as the average` : undefined;
  return { text, measure: [portrait.swing] };
}

function idleness({ idle, swing }: Portrait, { timeline, unit }: Backdrop): Trait {
  if (!timeline.isInTime) return NOTHING;
  const text = idle >= 0.5 && swing > 0 ? `zero ${percent(Math.min(idle, 0.99))} of the time` : undefined;
  return { text, measure: [idle * unit] };
}

function rhythm({ day, rhythm, swing }: Subject, { timeline: { clock } }: Backdrop): Trait {
  if (!clock || swing === 0) return { measure: day };
  return {
    text: (rhythm && peaksText(day, clock, `${rhythm} `)) ?? 'no clear daily rhythm',
    measure: day,
    isDefining: !!rhythm,
  };
}

function weekend({ weekend, zero, swing }: Subject, { unit }: Backdrop): Trait {
  if (!weekend || swing === 0) return NOTHING;
  const { excess, weekdayMean, isDistinct } = weekend;
  const { kind, by } = comparisonOf(excess, 1 + excess / (weekdayMean - zero), unit);
  const amount = by.endsWith('%') ? `${by} ` : '';
  const texts = { none: 'about as high', up: `${amount}higher`, down: `${amount}lower`, times: `${by} as high` };
  // A weekend is two days of seven, and weighs accordingly.
  const measure = [excess * Math.sqrt(2 / 7)];
  return { text: isDistinct || kind === 'none' ? `${texts[kind]} at weekends` : undefined, measure };
}

/** The curve from start to end, apart from its daily rhythm. */
function course({ curve, rest, rhythm, weekend, swing }: Subject, { timeline: { course } }: Backdrop): Trait {
  if (course.kind === 'set' || swing === 0) return NOTHING;
  const values = partsOf(rest, course);
  if (!(variance(values) > (rhythm ? COURSE_SHARE : SLIGHT ** 2) * variance(curve))) return { measure: values };
  const trend = correlation(values, [...values.keys()]);
  if (trend ** 2 >= TREND_SHARE) return { text: trend > 0 ? 'trending up' : 'trending down', measure: values };
  return { text: rhythm || weekend?.isDistinct ? undefined : peaksText(values, course), measure: values };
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
  if (change >= 0.5 && excess > 0) return { kind: 'times', by: `${figure(ratio)} times` } as const;
  return { kind: excess > 0 ? 'up' : 'down', by: change >= 0.02 ? percent(change) : figure(Math.abs(excess)) } as const;
}

const figure = (value: number) => String(Number(value.toPrecision(2)));
const percent = (share: number) => `${Math.round(100 * Math.abs(share))}%`;
