import { parseTimeOffset } from './zone.js';

const DAY_MS = 86_400_000;
export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

/** A date and time as written, before the order of its date and its zone are settled. */
export interface WrittenTime {
  /** Year, month and day if `isOrdered`, else in the order of writing. */
  readonly date: readonly [number, number, number];
  readonly isOrdered: boolean;
  /** Dates with dots, as in 03.04.2024, start with the day wherever they are used. */
  readonly isDotted: boolean;
  readonly timeOfDayMs: number;
  readonly offsetMs: number | undefined;
}

/** Midnight UTC of a date, or NaN if the calendar has no such day. Years of two digits fall in 1970 to 2069. */
export function dayStartMs(writtenYear: number, month: number, day: number): number {
  const year = writtenYear < 100 ? writtenYear + (writtenYear < 70 ? 2000 : 1900) : writtenYear;
  if (!(year >= 1000 && month >= 1 && month <= 12 && day >= 1)) return Number.NaN;
  const startMs = Date.UTC(year, month - 1, day);
  return day <= 28 || startMs < Date.UTC(year, month, 1) ? startMs : Number.NaN;
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase())) + 1;
}

export function ordinalDate(year: number, dayOfYear: number): WrittenTime['date'] {
  const date = new Date(Date.UTC(year, 0, dayOfYear));
  return [year, date.getUTCFullYear() === year ? date.getUTCMonth() + 1 : 0, date.getUTCDate()];
}

type DateForm = readonly [pattern: RegExp, order?: (first: string, second: string, third: string) => readonly number[]];

const DATE_FORMS: readonly DateForm[] = [
  [/^([1-9]\d{3})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)(?!\d)日?/, (y, m, d) => [+y, +m, +d]],
  [/^(\d\d?)[-/.] ?(\d\d?)[-/.] ?([1-9]\d{3}|\d\d)(?!\d)/],
  [/^([12]\d{3})(\d\d)(\d\d)/, (y, m, d) => [+y, +m, +d]],
  [/^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?!\d)/i, (d, m, y) => [+y, monthNamed(m), +d]],
  [/^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})(?!\d)/i, (m, d, y) => [+y, monthNamed(m), +d]],
  [/^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)(?!\d)/i, (y, m, d) => [+y, monthNamed(m), +d]],
  // Spaces and colons need the whole year, which a time of day or a row of numbers does not have.
  [/^((?:19|20)\d\d)[ :_](\d\d?)[ :_](\d\d?)(?!\d)/, (y, m, d) => [+y, +m, +d]],
  [/^(\d\d?)[ :_](\d\d?)[ :_]((?:19|20)\d\d)(?!\d)/],
  [/^((?:19|20)\d\d)(?:[/:]|[. ]?(?=\d{3}[ T_:]\d))(\d{3})()(?!\d)/, (y, dayOfYear) => ordinalDate(+y, +dayOfYear)],
  [/^([1-9]\d{3})-(\d{3})()(?!\d)/, (y, dayOfYear) => ordinalDate(+y, +dayOfYear)],
  [/^([1-9]\d{3})[-/](\d\d)()$/, (y, m) => [+y, +m, 1]],
];

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const CLOCK =
  /^(\d\d?)(?:[:.h时]?([0-5]\d)(?:[:.分]?([0-5]\d|60)(?:[.,](\d+))?)?)?[时分秒h]? ?(?:([ap])\.?m\.?)? ?(.*)$/i;
/** The end of a period such as `00:00 - 01:00`, which is read as its start. */
const PERIOD_END = /(?<=:\d\d\S{0,10})(?: (?:-|–|to) \d.*|\/\d{4}-.*)$/;

/** As C and Java print it: `May 14 09:30:00 CEST 2024`. */
const YEAR_LAST = /^([a-z]{3} \d\d?) (\d\d:\d\d\S*(?: \S+)?) (\d{4})$/i;

/** Puts `930` and `09 30 00` into the usual form. Dashes must part all three, or they would start an offset. */
const withColons = (text: string) =>
  text.includes(':')
    ? text
    : text
        .replace(/^\d{3}(?:\d\d)?$/, '0$&')
        .replace(/^(\d\d?)([ _-])(\d\d)\2(\d\d)(?!\d)/, '$1:$3:$4')
        .replace(/^(\d\d?)[ _](\d\d)$/, '$1:$2');

function parseClock(text: string): Pick<WrittenTime, 'timeOfDayMs' | 'offsetMs'> | undefined {
  if (text === '' || text === 'Z') return { timeOfDayMs: 0, offsetMs: text === 'Z' ? 0 : undefined };
  const match = CLOCK.exec(withColons(text));
  // 1.50 is more likely an hour and a half than ten to two.
  if (!match || /^\d\d?\.\d\d$/.test(text)) return undefined;
  const [, hours, minutes = 0, seconds = 0, fraction = '', half, zone] = match;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const timeOfDayMs =
    (hour * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
  // A name may follow the offset, as in `+0100 CET` or `+01:00[Europe/Paris]`.
  const offsetMs = zone ? parseTimeOffset(zone.replace(/(?<=\d)(?: [A-Z]{3,4}| \(.*\)|\[.*\])$/, '')) : undefined;
  return timeOfDayMs > DAY_MS || (zone && offsetMs === undefined) ? undefined : { timeOfDayMs, offsetMs };
}

/** Splits a date with an optional time of day and offset into its parts. `24:00` is the end of the day. */
export function parseWrittenTime(written: string): WrittenTime | undefined {
  if (written.length > 100) return undefined;
  const spaced = written.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const text = spaced.length > 20 ? spaced.replace(PERIOD_END, '').replace(YEAR_LAST, '$1 $3 $2') : spaced;
  for (const [pattern, order] of DATE_FORMS) {
    const match = pattern.exec(text);
    if (!match) continue;
    const clock = parseClock(
      text.slice(match[0].length).replace(/^(?:,? (?:at |- )?|[T_:]|-(?=\d\d[:-]\d\d[:-]))/i, ''),
    );
    if (!clock) return undefined;
    const [first, second, third] = order ? order(match[1], match[2], match[3]) : match.slice(1).map(Number);
    const { timeOfDayMs, offsetMs } = clock;
    return {
      date: [first, second, third],
      isOrdered: !!order,
      isDotted: match[0].includes('.'),
      timeOfDayMs,
      offsetMs,
    };
  }
  return undefined;
}

/** An abbreviation at the end of a time, such as `CST`. */
export const ZONE_NAME = /(?<=:\d\d(?: ?[AP]M)?) [A-Z]{3,4}$/;

/** Whether text is a date, and not merely a number that could be one. */
export const isDate = (text: string) =>
  !/^[\d.]+$/.test(text.replace(/^\d+\.\d+\./, '-')) && !!parseWrittenTime(text.replace(ZONE_NAME, ''));
