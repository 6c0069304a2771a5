import { InputError } from '../../errors.js';
import { traitsOf } from '../json/paths.js';
import type { InputSettings } from '../settings.js';
import { isDate, parseWrittenTime } from '../values/calendar.js';
import type { DateOrder } from '../values/date-order.js';
import { isNumeral } from '../values/numbers.js';
import { parserOfFormat } from '../values/time-format.js';
import { assign, type Column, columnByKey, freeColumns, isMostly, namedColumns, namesOf } from './column.js';
import { abbreviationInHeading, dateOrderInHeading, offsetInHeading } from './time-headings.js';
import {
  isKeyName,
  roleByName,
  SECONDARY_TIME_WORD,
  TIME_NAMES,
  TIME_PART_NAMES,
  TIME_WORD,
  wordsOf,
} from './vocabulary.js';

/** Where a row's time is. */
export interface TimeColumns {
  readonly columns: readonly number[];
  /** The offset that the heading states, and the one that it only suggests. */
  readonly offset: string | undefined;
  readonly likelyOffset: string | undefined;
  /** The order of dates that the heading shows. */
  readonly dateOrder: DateOrder | undefined;
  /** Whether the columns are year, month, day and any of hour, minute and second. */
  readonly areParts: boolean;
  /** Whether a column named as a date holds what a spreadsheet counts its days in. */
  readonly areSerialDays: boolean;
  /** Makes one text of those columns' cells. */
  join(texts: readonly string[]): string;
}

const MIDNIGHT = /[T ]00?:00(?::00(?:\.0+)?)?$/;
const isClock = (text: string) => /^\d\d?[:h]\d\d(?!\d|:\d{4})/.test(text) || /^\d\d? ?[ap]m$/i.test(text);
const isLargeNumber = (text: string) => /^\d{8,19}(?:[.,]\d+)?$|^\d(?:[.,]\d+)?e\+?(?:0?9|1\d)$/i.test(text);
export function isDayOnly(text: string): boolean {
  const written = parseWrittenTime(text);
  return written?.timeOfDayMs === 0 && written.offsetMs === undefined && !/^\d{9}/.test(text);
}
const saysUtc = ({ name }: Column) => offsetInHeading(name) !== undefined;
const isNamedAsTime = ({ key, name }: Column) =>
  TIME_NAMES.includes(key) ||
  /last(?:updated?|reported|seen|changed)$/.test(key) ||
  wordsOf(name.replace(/time_?series/gi, '')).some((word) => TIME_WORD.test(word));
const holdsDates = (column: Column) =>
  isMostly(column, isDate) || (isNamedAsTime(column) && isMostly(column, isLargeNumber));

const isAbsolute = (column: Column) =>
  saysUtc(column) || isMostly(column, (text) => parseWrittenTime(text)?.offsetMs !== undefined);

/** The reading's own time before others, then a time that needs no zone, then the surer name. */
function rankOf(column: Column): number {
  const isSecondary = wordsOf(column.name).some((word) => SECONDARY_TIME_WORD.test(word));
  if (column.key === 'time' && !isMostly(column, isDayOnly) && !isMostly(column, isClock) && isAbsolute(column))
    return -1;
  return (
    (isSecondary ? 8 : 0) +
    (isNamedAsTime(column) ? 0 : 4) +
    (isAbsolute(column) ? 0 : 2) +
    (TIME_NAMES.includes(column.key) ? 0 : 1)
  );
}

function partColumns(columns: readonly Column[], parts: readonly (keyof typeof TIME_PART_NAMES)[]): Column[] {
  const found: Column[] = [];
  for (const part of parts) {
    // Weather services write the month as MM and the minute as mm.
    const names = part === 'minute' ? [...TIME_PART_NAMES.minute, 'mm'] : TIME_PART_NAMES[part];
    const column = columnByKey(
      columns.filter((other) => !found.includes(other)),
      names,
    );
    if (!column || !isMostly(column, (text) => part === 'month' || /^\d{1,4}(?:\.0)?$/.test(text))) break;
    // "Min" beside an hour may be a minimum.
    if (column.key === 'min' && columns.some(({ key }) => key === 'max')) break;
    found.push(column);
  }
  return found;
}

/** Whether a column counts through the day as hhmm: in even steps of minutes, which as numbers jump at each hour. */
function runsLikeClock({ key, name, texts }: Column): boolean {
  if (isKeyName(key) || roleByName(name) || !texts.every((text) => /^(?:(?:[01]?\d|2[0-4])?[0-5])?\d$/.test(text)))
    return false;
  const minutes = [...new Set(texts.map((text) => Math.floor(+text / 100) * 60 + (+text % 100)))];
  const steps = minutes.slice(1).map((minute, i) => (minute - minutes[i] + 1440) % 1440);
  const isEven = steps.filter((step) => step === steps[0]).length >= 0.8 * steps.length && 1440 % steps[0] === 0;
  const hours = new Set(minutes.map((minute) => Math.floor(minute / 60))).size;
  return isEven && (/^[A-Z]{1,2}[SD]T$|^(?:UTC|GMT)$/.test(name) || (minutes.length >= 12 && hours > 1));
}

function clockColumns(columns: readonly Column[], date: Column): Column[] {
  const clocks = columns.filter((column) => isMostly(column, isClock)).sort((a, b) => rankOf(a) - rankOf(b));
  const clock = clocks.find((column) => saysUtc(column) === saysUtc(date)) ?? clocks[0];
  if (clock) return [clock];
  const parts = partColumns(columns, ['hour', 'minute', 'second']);
  const time = columnByKey(
    columns.filter((column) => column !== date),
    ['time', 'zeit', 'uhrzeit'],
  );
  // Only its name tells 1230 from a value, and 12.03.00 from a date.
  const isBareClock = (text: string) => /^(?:\d{1,6}|\d\d?\.\d\d\.\d\d)$/.test(text);
  if (parts.length > 0) return parts;
  if (time && isMostly(time, isBareClock)) return [time];
  const next = columns.find((column) => column.index > date.index);
  return next && runsLikeClock(next) ? [next] : [];
}

/** A year and a day without a month count the day through the year. */
function ordinalColumns(columns: readonly Column[]): Column[] {
  const named = partColumns(columns, ['year', 'dayOfYear']);
  return named.length === 2 || columnByKey(columns, TIME_PART_NAMES.month)
    ? named
    : partColumns(columns, ['year', 'day']);
}

function guessColumns(columns: readonly Column[]): Column[] {
  // A damaged time in the only record seen must not hand the role to another field.
  const canonical = columns.find(({ name }) => name === 'time');
  if (
    canonical &&
    canonical.texts.length <= 1 &&
    !holdsDates(canonical) &&
    !canonical.texts.some((text) => /^\d/.test(text))
  )
    return [canonical];
  const dated = columns.filter(holdsDates).sort((a, b) => rankOf(a) - rankOf(b));
  const calendar = partColumns(columns, ['year', 'month', 'day']);
  const parts = calendar.length === 3 ? calendar : ordinalColumns(columns);
  const [best] = dated;
  if (best && (parts.length < 2 || rankOf(best) < 8)) {
    if (!best.texts.every(isDayOnly)) return [best];
    const clock = clockColumns(columns, best);
    const stamp = dated.find((column) => rankOf(column) < 8 && !column.texts.every(isDayOnly));
    // A sample that holds only midnight leaves a date and a full time alike; the longer one is the time.
    const longest = dated.find(
      (column) => rankOf(column) < 8 && column.texts[0].includes(':') && !best.texts[0].includes(':'),
    );
    return clock.length > 0 ? [best, ...clock] : [stamp ?? longest ?? best];
  }
  if (parts.length >= 2)
    return [
      ...parts,
      ...clockColumns(
        columns.filter((column) => !parts.includes(column)),
        parts[0],
      ),
    ];
  const named =
    columnByKey(columns, TIME_NAMES) ?? columns.find((column) => column.key === 't' && isMostly(column, isLargeNumber));
  return named ? [named] : [];
}

function joinerOf(chosen: readonly Column[]): Pick<TimeColumns, 'join' | 'areParts'> {
  if (chosen.length <= 1) return { areParts: false, join: ([text = '']) => text };
  const followsYear = isMostly(chosen[0], (text) => /^\d{2,4}$/.test(text));
  const isDay = TIME_PART_NAMES.day.includes(chosen[1].key) || isMostly(chosen[1], (text) => Number(text) > 12);
  const hasMonth = chosen.some(({ key }) => key.length > 2 && TIME_PART_NAMES.month.includes(key));
  const isOrdinal = TIME_PART_NAMES.dayOfYear.includes(chosen[1].key) || (followsYear && isDay && !hasMonth);
  const dateParts = isOrdinal ? 2 : chosen.length >= 3 && !isMostly(chosen[0], (text) => text.length > 6) ? 3 : 1;
  const clock = chosen[dateParts];
  // Loggers write 00:30 as 30, and 01:00 as 100.
  const longest = Math.max(
    0,
    ...(clock?.texts ?? []).map((text) => (/^\d+$/.test(text) && +text > 24 ? text.length : 0)),
  );
  const width = longest > 4 ? 6 : longest > 0 || /^(?:h[hr]m[mn]|hourminute)/.test(clock?.key ?? '') ? 4 : 2;
  const join = (cells: readonly string[]) => {
    if (cells.includes('')) return cells.every((text) => text === '') ? '' : cells.map((text) => text || '?').join(' ');
    const texts = cells.map((text) => (text.endsWith('.0') ? text.slice(0, -2) : text));
    const day = isOrdinal ? texts[1].padStart(3, '0') : `${texts[1]}-${texts[2]}`;
    const date = dateParts === 1 ? texts[0].replace(MIDNIGHT, '') : `${fullYear(texts[0])}-${day}`;
    const time = texts.slice(dateParts).map((text, part) => text.padStart(part === 0 ? width : 2, '0'));
    return time.length > 0 ? `${date} ${time.join(':')}` : date;
  };
  return { areParts: dateParts === 3 && width === 2 && chosen.length <= 6, join };
}

const holdsSerialDays = ({ key, texts }: Column) =>
  /date|datum/.test(key) && texts.length > 0 && texts.every((text) => /^[2-6]\d{4}(?:[.,]\d+)?$/.test(text));

/** A column that gives each row's offset, as `EDT` or `-04:00`, for times that have none. */
function zoneColumnOf(columns: readonly Column[], chosen: readonly Column[]): Column | undefined {
  const zone = columnByKey(columns, ['tzcd', 'tz', 'timezone', 'utcoffset']);
  const isLocal = chosen.some(({ texts }) => texts.some((text) => text.includes(':'))) && !chosen.some(isAbsolute);
  return zone && isLocal && isMostly(zone, (text) => /^(?:[A-Z]{3,4}|[+-]\d\d:?\d\d)$/.test(text)) ? zone : undefined;
}

const fullYear = (year: string) => (year.length === 2 ? `${Number(year) < 70 ? 20 : 19}${year}` : year);

/** In nested records, the fields nearest to the values that give a time. A time of day alone looks further out. */
function nearestColumns(columns: readonly Column[]): readonly Column[] {
  const isDamaged = (column: Column) =>
    columnByKey([column], TIME_NAMES) && !traitsOf(column.name).payload && !/^\d/.test(column.texts[0] ?? '');
  const givesTime = (column: Column) =>
    (isNamedAsTime(column) && holdsDates(column) && !column.key.endsWith('lastreported')) || isDamaged(column);
  const levels = columns.filter(givesTime).map(({ level }) => level);
  return columns.filter(({ level }) => level <= Math.min(...levels));
}

/** The column, or the neighbouring columns, whose cells fit `--time-format`. */
function columnsInFormat(columns: readonly Column[], format: string): Column[] | undefined {
  const parse = parserOfFormat(format);
  for (let count = 1; count <= format.split(' ').length; count++) {
    const groups = columns.map((_, first) => columns.slice(first, first + count));
    const fitting = groups.filter((group) =>
      group[0].texts.slice(0, 5).some((_, row) => parse?.(group.map(({ texts }) => texts[row]).join(' '))),
    );
    if (fitting.length > 0) return fitting.sort((a, b) => rankOf(a[0]) - rankOf(b[0]))[0];
  }
  return undefined;
}

function noTimeAmong(columns: readonly Column[]): InputError {
  const values = columns.filter(({ name }) => isNumeral(name) || isDate(name));
  const lacksHeader = values.length * 2 >= columns.length;
  return new InputError(
    lacksHeader
      ? `The first row, ${namesOf(columns)}, is not a header. Name the columns with --header, or the time with --time-column.`
      : `There is no time among ${namesOf(columns)}. Name it with --time-column, and an unusual form with --time-format.`,
  );
}

/** Finds the time, and marks the other columns that hold times, so that they are not taken as variables. */
export function timeColumnsOf(
  columns: readonly Column[],
  { timeColumn: given, timeFormat }: InputSettings,
  isOptional: boolean,
): TimeColumns {
  const free = freeColumns(columns);
  const guess = () => (timeFormat && columnsInFormat(free, timeFormat)) || guessColumns(nearestColumns(free));
  const chosen = given ? namedColumns(columns, given, '--time-column') : isOptional ? [] : guess();
  if (chosen.length === 0 && !isOptional) throw noTimeAmong(columns);
  const zone = given || timeFormat ? undefined : zoneColumnOf(columns, chosen);
  const all = assign(zone ? [...chosen, zone] : chosen, 'time');
  const others = freeColumns(columns).filter((column) => !isKeyName(column.key));
  assign(
    others.filter((column) => holdsDates(column) || isMostly(column, isClock)),
    'other time',
  );
  const { areParts, join } = timeFormat
    ? { areParts: false, join: (texts: readonly string[]) => texts.join(' ').trim() }
    : joinerOf(chosen);
  const inHeadings = <Found>(find: (name: string) => Found) => chosen.map(({ name }) => find(name)).find(Boolean);
  const offsets = chosen.flatMap(({ name }) => offsetInHeading(name) ?? []);
  return {
    columns: all.map((column) => column.index),
    offset: offsets.find((offset) => offset !== 'UTC') ?? offsets[0],
    likelyOffset: inHeadings(abbreviationInHeading),
    dateOrder: inHeadings(dateOrderInHeading),
    areSerialDays: !timeFormat && chosen.length === 1 && holdsSerialDays(chosen[0]),
    areParts: areParts && !zone,
    join: zone ? (texts) => `${join(texts.slice(0, -1))} ${texts.at(-1)}`.trim() : join,
  };
}
